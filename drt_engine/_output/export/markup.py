"""Filling the HTML templates. Every value is escaped unless it came out of a template itself."""

import html
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from string import Template

from drt_engine._base.text import printable


class Markup(str):
    """HTML that is safe as it stands."""


@cache
def resource(name: str) -> Markup:
    return Markup((files("drt_engine._output.export") / "templates" / name).read_text(encoding="utf-8"))


def fill(template: str, /, **values: object) -> Markup:
    safe = {
        key: value if isinstance(value, Markup) else html.escape(printable(str(value)))
        for key, value in values.items()
    }
    return Markup(Template(resource(f"{template}.html")).substitute(safe))


def join(parts: Iterable[Markup]) -> Markup:
    return Markup("".join(parts))
