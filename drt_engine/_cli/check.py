"""``drt-engine check``."""

import click

from drt_engine._cli import status
from drt_engine._cli.terminal import show


@click.command(short_help="Judge a plan by the rules of an instance.")
@click.argument("instance", type=click.Path(readable=False))
@click.argument("plan", type=click.Path(readable=False))
def check(instance: str, plan: str) -> None:
    """Judge PLAN by every rule of INSTANCE, and recompute its cost.

    The plan may come from anywhere, also from a text editor. Each broken rule is printed on a line that
    starts with its type, and the exit status is then 1.
    """
    from drt_engine import check as judge
    from drt_engine import read_instance
    from drt_engine._output.text.summary import aligned, cost_row, parts_rows, verdict_rows

    day = read_instance(instance)
    verdict = judge(day, plan)
    lines = [f"{violation.type}: {violation.message}" for violation in verdict.violations]
    if lines:
        show("\n".join(lines) + "\n")
    show(aligned([*verdict_rows(verdict), *parts_rows(verdict.parts, day.rules), cost_row(verdict.cost)]))
    if not verdict.valid:
        raise click.exceptions.Exit(status.BROKEN_RULE)
