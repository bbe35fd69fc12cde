"""How many cores this process can keep busy.

A container sees every core of its host, and is held to its share by the CPU quota of a Linux control group.
"""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def available_cores(root: Path = Path("/")) -> int:
    """The cores that the process may run on, or its CPU quota rounded up if that is less.

    `root` is the folder that holds ``proc`` and ``sys``.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min([cores, *map(_quota, _group_folders(root))]))


def _group_folders(root: Path) -> Iterator[Path]:
    """The folders of the process's control groups and of their parents, whose quotas bind it too."""
    groups = {}  # by the type of file system that shows them
    for line in _read(root / "proc/self/cgroup").splitlines():
        match line.split(":", 2):
            case [_, "", group]:
                groups["cgroup2"] = PurePosixPath(group)
            case [_, controllers, group] if "cpu" in controllers.split(","):
                groups["cgroup"] = PurePosixPath(group)
    for line in _read(root / "proc/self/mountinfo").splitlines():
        match line.split(" "):
            # A mount may show only the groups under `top`, as in a container.
            case [_, _, _, top, mount, *_, "-", kind, _, _] if kind in groups:
                if groups[kind].is_relative_to(top) and ".." not in groups[kind].parts:
                    below = groups[kind].relative_to(top)
                    yield from (root / mount.lstrip("/") / each for each in (below, *below.parents))


def _quota(folder: Path) -> float:
    """A group's quota in cores. For no limit, version 2 writes "max" and version 1 writes -1."""
    words = _read(folder / "cpu.max").split() or [
        _read(folder / "cpu.cfs_quota_us"),
        _read(folder / "cpu.cfs_period_us"),
    ]
    try:
        quota, period = map(int, words)
    except ValueError:
        return math.inf
    return quota / period if quota > 0 and period > 0 else math.inf


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
