"""The one layout: a title, headline figures, and tables that fold out."""

import html
import re
from collections.abc import Sequence
from typing import NamedTuple

from drt_engine._base.text import printable
from drt_engine._output.pages import render
from drt_engine._output.text.timetable import TextTable

LONGEST_TEXT = 400  # characters; room for the reason why a request is unserved


class Fold(NamedTuple):
    title: str
    tables: Sequence[TextTable]
    note: str = ""  # what is left out, and where to find it
    is_open: bool = False


def card(title: str, rows: Sequence[tuple[str, str]], folds: Sequence[Fold], note: str = "") -> str:
    """Callers keep the number of rows small. The length of each text is bounded here."""
    return render("notebook/card.html", title=title, rows=rows, folds=folds, note=note, escaped=_escaped)


def first_of(shown: int, total: int, source: str) -> str:
    return f"The first {shown:,} of {total:,}. All are in {source}." if shown < total else ""


def _escaped(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        text = text[:LONGEST_TEXT] + "\N{HORIZONTAL ELLIPSIS}"
    # JupyterLab typesets $...$ and \(...\) even under MathJax's classes for ignoring, but never across tags.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(printable(text)))
