"""The command line: one file a command, each of which parses, calls and prints.

Commands import the engine inside their functions, so that each pays only for what it uses.
"""


def main() -> None:
    from drt_engine._cli.interrupt import CTRL_C

    # First of all, so that Ctrl-C during the imports shows no traceback either.
    CTRL_C.install()

    from drt_engine._cli.app import app
    from drt_engine._cli.terminal import prepare_streams

    prepare_streams()
    app(prog_name="drt-engine")
