"""The ``--figure`` option."""

import io
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from drt_engine._base.errors import InputError
from drt_engine._cli.output import require_writable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURE_FORMATS = ("png", "svg", "pdf")


def require_drawable(figure: str, inputs: Sequence[str], output: str | None) -> None:
    if _format(figure) not in FIGURE_FORMATS:
        raise InputError(f"{figure}: name a figure that ends in .png, .svg or .pdf")
    if output is not None and os.path.realpath(output) == os.path.realpath(figure):
        raise InputError(f"{figure}: the figure would overwrite the CSV file; choose another name")
    require_writable(figure, inputs)
    try:
        import drt_engine.plot  # noqa: F401
    except ImportError as error:
        raise InputError(str(error)) from None


def drawn(path: str, charts: Sequence[Callable[..., "Axes"]]) -> bytes:
    """The charts one below the other, in the format of `path`. Without pyplot, no display is looked for."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 0.6 + 4 * len(charts)), layout="constrained")
    for row, chart in enumerate(charts, 1):
        chart(ax=figure.add_subplot(len(charts), 1, row))
    content = io.BytesIO()
    figure.savefig(content, format=_format(path), dpi=150)
    return content.getvalue()


def _format(figure: str) -> str:
    return os.path.splitext(figure)[1][1:].lower()
