"""Scores against steps, and what readout mitigation adds to them."""

from collections.abc import Iterator, Sequence
from statistics import median

import pandas as pd
import seaborn
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qwbench.report.charts.looks import MOST_CIRCUITS, Looks, key_of
from qwbench.report.charts.panel import Chart, few_ticks, panel, spread_out
from qwbench.report.contests import MARGIN, Point, Row, Score, grouped
from qwbench.report.theme import FAINT, MUTED, PALETTE
from qwbench.report.verdicts import Verdict
from qwbench.report.wording import counted, step_list

_MOST_STEPS = 40
_MOST_DOTS = 500


def score_charts(verdict: Verdict, looks: Looks) -> Iterator[Chart]:
    """Fidelity at the step counts where it tells something, and the mirror score wherever there is one."""
    points = verdict.contest.points
    flat = sorted({point.steps for point in points if point.flat and point.fidelity})
    if telling := [(point, point.fidelity) for point in points if point.fidelity and not point.flat]:
        caption = f"Left out, since fidelity tells nothing there: {step_list(flat)}." if flat else ""
        yield _against_steps(verdict, looks, telling, "Fidelity with the exact walk", caption)
    if mirrored := [(point, point.mirror) for point in points if point.mirror]:
        floors = [point.fidelity.floor for point, _ in mirrored if point.flat and point.fidelity]
        caption = f"Fidelity tells nothing here: pure noise would score {min(floors):.3f} or more." if floors else ""
        yield _against_steps(verdict, looks, mirrored, "Mirror score: the circuit, then its inverse", caption)


def _against_steps(
    verdict: Verdict, looks: Looks, scores: list[tuple[Point, Score]], subtitle: str, caption: str
) -> Chart:
    lines = grouped(scores, lambda pair: pair[0].circuit)
    circuits = sorted(lines, key=lambda circuit: circuit != verdict.best.circuit)[:MOST_CIRCUITS]
    if len(circuits) < len(lines):
        caption += f" {len(circuits)} of {len(lines)} circuits."
    floors = {point.steps: score.floor for point, score in scores}
    steps = spread_out(list(floors), _MOST_STEPS)
    key = key_of(looks, circuits) | {"noise floor": Patch(facecolor=FAINT, alpha=0.6, linewidth=0)}
    drawn = panel(verdict.contest.title, subtitle, key=key, xlabel="Steps")
    axes = drawn.axes
    room = 0.04 * (steps[-1] - steps[0]) or 0.5
    axes.set(xlim=(steps[0] - room, steps[-1] + room), ylim=(0, 1.03))
    axes.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
    few_ticks(axes.xaxis, whole=True)
    edges = [steps[0] - room, *steps, steps[-1] + room]
    floor = [floors[step] for step in (steps[0], *steps, steps[-1])]
    axes.fill_between(edges, floor, color=FAINT, alpha=0.6, linewidth=0)
    axes.fill_between(
        edges, floor, [each + MARGIN * (1 - each) for each in floor], color=FAINT, alpha=0.25, linewidth=0
    )
    marks = []
    for circuit in reversed(circuits):
        line = [pair for pair in lines[circuit] if pair[0].steps in steps] or lines[circuit][:1]
        values = [max(score.value, 0) for _, score in line]
        size = 4.5 if len(steps) <= 16 else 2.5
        axes.plot([point.steps for point, _ in line], values, markersize=size, clip_on=False, **looks[circuit].style())
        marks += line
    axes.vlines(
        [point.steps for point, _ in marks],
        [score.low for _, score in marks],
        [score.high for _, score in marks],
        colors=[looks[point.circuit].colour for point, _ in marks],
        linewidths=1.2,
    )
    return drawn.chart(caption.strip())


def mitigation_chart(rows: Sequence[Row]) -> Chart | None:
    cases = [row for row in rows if row["informative"] and row["fidelity_mitigated"] is not None]
    if not cases:
        return None
    dots = pd.DataFrame(spread_out(cases, _MOST_DOTS), columns=["device", "fidelity_raw", "fidelity_mitigated"])
    dots["gain"] = dots["fidelity_mitigated"] - dots["fidelity_raw"]
    devices = list(dots["device"].unique())
    if len(devices) > len(PALETTE):
        devices, dots["device"] = ["all devices"], "all devices"
    colours = dict(zip(devices, PALETTE[::-1], strict=False))
    key = {name: Line2D([], [], color=colour, marker="o", linestyle="none") for name, colour in colours.items()}
    drawn = panel("Gain from mitigation", "Mitigated minus raw fidelity", key=key, xlabel="Raw fidelity", left=0.52)
    axes = drawn.axes
    few_ticks(axes.xaxis)
    few_ticks(axes.yaxis)
    axes.axhline(0, color=MUTED, linewidth=0.8)
    seaborn.scatterplot(dots, x="fidelity_raw", y="gain", hue="device", palette=colours, legend=False, s=22, ax=axes)
    axes.set(xlim=(0, 1.02), xlabel="", ylabel="")
    gains = [row["fidelity_mitigated"] - row["fidelity_raw"] for row in cases]
    return drawn.chart(
        f"The median gain over {counted(len(cases), 'case')} is {median(gains):+z.3f}. "
        "Mitigation undoes errors of readout, and not those of gates."
    )


def prediction_chart(rows: Sequence[Row]) -> Chart | None:
    """Flat cases are left out: there the device and the simulator would agree on pure noise too."""
    cases = [row for row in rows if row["informative"] and None not in (row["fidelity_predicted"], row["fidelity_raw"])]
    if not cases:
        return None
    cases = spread_out(cases, _MOST_DOTS)
    key = {"as predicted": Line2D([], [], color=MUTED, linewidth=0.8)}
    subtitle = "Raw fidelity on the device, with its 95% interval"
    drawn = panel("Measured against predicted", subtitle, key=key, xlabel="Raw fidelity in the simulator", height=2.4)
    axes = drawn.axes
    predicted, measured, low, high = (
        [row[column] for row in cases]
        for column in ("fidelity_predicted", "fidelity_raw", "fidelity_raw_low", "fidelity_raw_high")
    )
    axes.plot([0, 1], [0, 1], color=MUTED, linewidth=0.8)
    axes.vlines(predicted, low, high, colors=PALETTE[0], linewidths=1.2)
    axes.plot(predicted, measured, color=PALETTE[0], marker="o", markersize=4, linestyle="none")
    start = max(0, min(*predicted, *low) - 0.05)
    axes.set(xlim=(start, 1.01), ylim=(start, 1.01))
    few_ticks(axes.xaxis)
    few_ticks(axes.yaxis)
    return drawn.chart("Below the line, the device did worse than its own calibration predicts.")
