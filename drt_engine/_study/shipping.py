"""Sends an instance to an executor's workers once, however many variants of it they solve."""

import pickle
import sys
import tempfile
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

from drt_engine._model.instance import Instance, assemble, parts_of


class Shipment(NamedTuple):
    base: Instance
    handle: Any  # small in a task's arguments; in the worker it is the pickle of `base`, or its path

    def changes(self, variant: Instance) -> dict[str, Any]:
        """The parts in which `variant` differs from the base."""
        parts = parts_of(self.base)
        return {
            name: part
            for name, part in parts_of(variant).items()
            if part is not parts[name] and part != parts[name]
        }


def ship(base: Instance, executor: Executor, cleanup: ExitStack) -> Shipment | None:
    """None if this executor has no place for it. Then each task must carry its own instance."""
    if isinstance(executor, ProcessPoolExecutor):  # its workers are on this machine
        with suppress(OSError):
            folder = tempfile.TemporaryDirectory(prefix="drt_engine-", ignore_cleanup_errors=True)
            path = Path(cleanup.enter_context(folder), "instance.pickle")
            path.write_bytes(pickle.dumps(base))
            return Shipment(base, path)
    if (client := _dask_client(executor)) is not None and client.status == "running":
        # A task, unlike scattered data, waits for the first worker and outlives the loss of any.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = client.submit(bytes, pickle.dumps(base), pure=False)
        cleanup.callback(future.release)
        return Shipment(base, future)
    return None


def receive(shipped: bytes | Path, changes: Mapping[str, Any]) -> Instance:
    """The variant, in a worker."""
    base = pickle.loads(shipped.read_bytes() if isinstance(shipped, Path) else shipped)
    return assemble({**parts_of(base), **changes})


def _dask_client(executor: Executor) -> Any:
    """Dask has no public way from an executor to its client, and the default client may be another."""
    distributed, client = sys.modules.get("distributed"), getattr(executor, "_client", None)
    return client if distributed and isinstance(client, distributed.Client) else None
