"""The look of every figure."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import seaborn
from matplotlib.rcsetup import cycler

Style = dict[str, Any]
"""The keyword arguments of a Matplotlib artist."""

INK = "#1d2733"
MUTED = "#5b6775"
FAINT = "#c9d0d8"
WASH = "#e9edf1"

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#6b6b6b")
"""Okabe and Ito's colours, which colour-blind readers tell apart, with indigo and grey for their yellow and black."""

HEAT = seaborn.color_palette("mako_r", as_cmap=True)

_STYLE: dict[Any, Any] = {
    **seaborn.axes_style("whitegrid"),
    "axes.axisbelow": True,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.labelsize": 9.5,
    "axes.linewidth": 0.8,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9.5,
    "grid.color": WASH,
    "grid.linewidth": 0.8,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 5,
    "svg.fonttype": "none",
    "svg.hashsalt": "qwbench",
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": MUTED,
    "xtick.labelsize": 9,
    "xtick.major.size": 0,
    "ytick.color": MUTED,
    "ytick.labelsize": 9,
    "ytick.major.size": 0,
}


@contextmanager
def themed() -> Iterator[None]:
    """Draw and save figures inside this. Text is never read as mathematics, so log axes need their own tick labels."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        # The reader's browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", message=r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield
