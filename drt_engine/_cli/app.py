"""The group of commands, and how their errors become exit statuses."""

from typing import Any

import click

from drt_engine import __version__
from drt_engine._base.errors import InfeasibleError, InputError
from drt_engine._cli import status
from drt_engine._cli.build import build
from drt_engine._cli.check import check
from drt_engine._cli.compare import compare
from drt_engine._cli.exact import exact
from drt_engine._cli.export import export
from drt_engine._cli.generate import generate
from drt_engine._cli.report import report
from drt_engine._cli.simulate import simulate
from drt_engine._cli.solve import solve
from drt_engine._cli.stress import stress
from drt_engine._cli.terminal import note
from drt_engine._cli.trains import trains


class App(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            for fault in error.faults:
                note(f"Error: {fault}")
            ctx.exit(status.BAD_INPUT)
        except InfeasibleError as error:
            note(f"Infeasible: {error}")
            ctx.exit(status.INFEASIBLE)
        except BrokenPipeError:
            return (
                None  # the reader of an output has left; click would exit with 1, which means a broken rule
            )
        except MemoryError:
            note("Error: not enough memory; use fewer workers, or split the instance")
            ctx.exit(status.BAD_INPUT)


@click.group(
    cls=App,
    commands=[trains, build, solve, check, stress, report, export, simulate, exact, compare, generate],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="%(prog)s %(version)s", prog_name="drt-engine")
def app() -> None:
    """Plan demand-responsive feeder buses that meet the train.

    \b
    Try it:
      drt-engine solve --example

    \b
    Exit status:
      0    done
      1    the checked plan breaks a rule
      2    bad input
      3    infeasible: no plan found that uses every vehicle
      130  interrupted, with nothing to save
    """
