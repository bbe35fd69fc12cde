"""What the figures share: colours, axes, and text that is never parsed."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._base.text import printable
from drt_engine._model.lookup import duties
from drt_engine._model.plan import Plan

# Okabe and Ito's colours, which colour-blind readers can tell apart, then four darker ones.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#6a3d9a", "#8c564b", "#8a9a00", "#17506b"),
)
INK, MUTED, FAINT, ALARM = "#222222", "#777777", "#c8c8c8", "#b2182b"
HOLD = "#f0dc42"
SMALL = 8  # points, for labels and legends
LONGEST_LABEL = 28

# Users' text may hold dollar signs and backslashes.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

Entry = tuple[Artist, str]


def prepare(ax: Axes | None, size: tuple[float, float] = (7.5, 4.4)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def label(text: str) -> str:
    """A user's text on one short line."""
    text = printable(text)
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def set_title(ax: Axes, text: str) -> None:
    ax.set_title(text, loc="left", fontsize=11, **LITERAL)


def key(text: str, **style: Any) -> Entry:
    """A legend entry for a line or a marker."""
    return Line2D([], [], **style), text


def add_legend(ax: Axes, entries: Sequence[Entry]) -> None:
    """Beside the axes, where it hides nothing."""
    if not entries:
        return
    handles, texts = zip(*entries, strict=True)
    # Texts are set afterwards, as older Matplotlib drops those that start with an underscore.
    legend = ax.legend(
        handles, ["-"] * len(texts), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=SMALL
    )
    for artist, text in zip(legend.get_texts(), texts, strict=True):
        artist.set(text=text, **LITERAL)


def require_plan(plan: object) -> None:
    if not isinstance(plan, Plan):
        raise InputError(f"plan: {quote(plan)} cannot be drawn; give a Plan from solve or read_plan")


def trip_colours(plan: Plan, shown: Sequence[int]) -> tuple[dict[int, str], list[Entry]]:
    """A colour for each trip, by vehicle and the same in every figure; a key too, if no colour repeats."""
    colours: dict[int, str] = {}
    entries, wanted = [], set(shown)
    for place, ((kind, number), duty) in enumerate(sorted(duties(plan.trips).items())):
        colour = COLOURS[place % len(COLOURS)]
        colours |= dict.fromkeys(duty, colour)
        if not wanted.isdisjoint(duty):
            entries.append(key(f"{label(kind)} {number}", color=colour, linewidth=2))
    if len({colours[position] for position in wanted}) < len(entries):
        entries = [key(f"{len(entries):,} vehicles", color=COLOURS[0], linewidth=2)]
    return colours, entries
