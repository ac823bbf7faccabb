"""Jinja templates. Everything that goes into a page is escaped, unless it is `Markup`."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape


@cache
def _environment() -> Environment:
    package = Path(__file__).parent
    return Environment(
        loader=FileSystemLoader([package / "templates", package / "exploration" / "templates"]),
        autoescape=select_autoescape(disabled_extensions=("tex.j2",), default=True),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, **values: Any) -> str:
    """Fill a template. A `.tex.j2` template escapes nothing: pass it text that is escaped already."""
    return _environment().get_template(template).render(values)
