"""The command line: one file a command, each of which parses, calls and prints.

Commands import the engine inside their functions, so that each pays only for what it uses.
"""

import atexit
import gc

# Loading Numba makes many objects and no garbage. Looking for it less often, and not at all on the way out,
# saves a quarter of a short run.
ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    from drt_engine._cli.interrupt import CTRL_C

    # First of all, so that Ctrl-C during the imports shows no traceback either.
    CTRL_C.install()
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)

    from drt_engine._cli.app import app
    from drt_engine._cli.terminal import prepare_streams

    prepare_streams()
    app(prog_name="drt-engine")
