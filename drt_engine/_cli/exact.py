"""``drt-engine exact``."""

from typing import Any

import click

from drt_engine._base.errors import InfeasibleError, InputError
from drt_engine._cli.output import STDOUT, require_writable
from drt_engine._cli.terminal import note, show, show_sheets


@click.command(short_help="Prove the optimum of a small instance.")
@click.argument("instance", type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    metavar="PLAN",
    type=click.Path(readable=False),
    help="Save the plan as JSON. With -, print the JSON instead, and the status on stderr.",
)
@click.option(
    "--time-limit",
    metavar="SECONDS",
    type=float,
    default=300,
    show_default=True,
    help="Give up the proof after this long, compilation aside.",
)
@click.option(
    "--model",
    type=click.Choice(["auto", "arcs", "trips"]),
    default="auto",
    show_default=True,
    help="arcs covers every rule; trips is far quicker, but needs a plain morning and one trip a vehicle.",
)
@click.option(
    "--write-model",
    metavar="FILE",
    type=click.Path(readable=False),
    help="Instead of solving, save the arc model as .lp or .mps: least cost with everybody served.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print the summary without the timetable.")
def exact(instance: str, output: str | None, write_model: str | None, quiet: bool, **options: Any) -> None:
    """Find the best plan for INSTANCE, a small JSON file, and prove that it is.

    The status is optimal, or time_limit with the bound reached. Needs: pip install "drt-engine[exact]".

    \b
    Examples:
      drt-engine exact village.json -o plan.json
      drt-engine exact village.json --write-model village.lp
    """
    if write_model is not None and (output is not None or options["model"] == "trips"):
        raise click.UsageError("--write-model saves the arc model and solves nothing; drop -o and --model.")
    for path in (output, write_model):
        if path is not None:
            require_writable(path, [instance])

    import drt_engine.exact

    try:
        if write_model is not None:
            drt_engine.exact.write_model(instance, write_model)
            note(f"Wrote {write_model}")
            return
        result = drt_engine.exact.solve(instance, **options)
    except (ImportError, RuntimeError) as error:  # no solver, or one that has failed
        raise InputError(str(error)) from None

    from drt_engine._formats.plan.writer import encode_plan
    from drt_engine._output.text.timetable import timetable

    if result.status == "infeasible":
        raise InfeasibleError("no plan can use every vehicle", proven=True)
    if result.plan is None:
        message = "no plan that uses every vehicle was found or ruled out; raise --time-limit"
        raise InfeasibleError(message, proven=False)
    if output == STDOUT:
        show(encode_plan(result.plan))
        for line in result.summary().splitlines():
            note(line)
        return
    if output is not None:
        result.plan.write(output)
    if not quiet:
        show_sheets(list(timetable(result.plan)))
    show(f"{result.plan.summary()}\n{result.summary()}")
    if output is not None:
        note(f"Wrote {output}")
