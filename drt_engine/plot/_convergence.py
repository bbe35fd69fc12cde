"""The cost of the best plan as the search goes on."""

from collections.abc import Mapping
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from drt_engine._base.errors import InputError
from drt_engine._model.plan import Plan, Statistics
from drt_engine.plot import _style as style

EARLIEST_SECONDS = 1e-5  # a logarithmic axis has no zero


def convergence(plans: Plan | Mapping[str, Plan], *, ax: Axes | None = None) -> Axes:
    """Draw the cost of the best plan so far against the seconds searched.

    The line is dotted while that plan serves fewer persons than the best of all, as its cost cannot be
    compared then.

    Parameters
    ----------
    plans
        A plan from `solve`, or several of one instance under their labels.
    ax
        Where to draw. By default a new figure.

    Raises
    ------
    InputError
        If a plan has no statistics, like one read from a file.
    """
    given = dict(plans) if isinstance(plans, Mapping) else {"": plans}
    runs = {str(name): _statistics(plan) for name, plan in given.items()}
    if not runs:
        raise InputError("plans: there is nothing to draw; give at least one plan")
    fewest = min(run.history[-1].unserved_persons for run in runs.values())

    ax = style.prepare(ax)
    entries, any_short = [], False
    for (name, run), colour in zip(runs.items(), cycle(style.COLOURS)):
        times = [max(step.seconds, EARLIEST_SECONDS) for step in run.history]
        times.append(max(run.seconds, times[-1]))
        costs = [step.cost for step in (*run.history, run.history[-1])]
        short = sum(step.unserved_persons > fewest for step in run.history)  # these come first
        any_short |= short > 0
        if short:
            ax.step(times[: short + 1], costs[: short + 1], ":", where="post", color=colour)
        ax.step(times[short:], costs[short:], where="post", color=colour, linewidth=1.8)
        unserved = run.history[-1].unserved_persons
        ax.plot(times[-1], costs[-1], "o", color=colour, mfc="white" if unserved > fewest else colour)
        text = f"{style.label(name or run.method)}: {costs[-1]:,.1f}"
        entries.append(style.key(text + f", {unserved:,} unserved" * (unserved > 0), color=colour, lw=1.8))
    if any_short:
        entries.append(style.key("serves fewer persons", color=style.MUTED, linestyle=":"))

    ax.set(xscale="log", xlabel="seconds", ylabel="cost of the best plan so far")
    start, end = ax.get_xlim()
    ax.set_xlim(min(start, end / 12), end)  # so that at least one power of ten is labelled
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(axis="y", color="#eeeeee")
    style.set_title(ax, "Convergence")
    style.add_legend(ax, entries)
    return ax


def _statistics(plan: Plan) -> Statistics:
    style.require_plan(plan)
    if plan.statistics is None or not plan.statistics.history:
        raise InputError(
            "the plan has no history of its search, which files do not keep; give one from solve"
        )
    return plan.statistics
