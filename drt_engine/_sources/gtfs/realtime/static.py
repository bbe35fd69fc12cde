"""Static feeds, read once and kept until they change."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from drt_engine._sources.gtfs.feed import Feed, open_feed

MOST_KEPT = 8


class _Kept(NamedTuple):
    feed: Feed  # holds on to its DataFrames, so that no other can get their `id`
    version: object


class StaticFeeds:
    def __init__(self) -> None:
        self._kept: dict[object, _Kept] = {}

    def open(self, source: object) -> Feed:
        key, version = _identity(source)
        kept = self._kept.pop(key, None)
        if kept is None or kept.version != version:
            kept = _Kept(open_feed(source), version)
            kept.feed.stop_times()
        self._kept[key] = kept
        if len(self._kept) > MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return kept.feed

    def keeps(self, feed: Feed) -> bool:
        return any(kept.feed is feed for kept in self._kept.values())


def _identity(source: object) -> tuple[object, object]:
    """Which feed it is, and what tells its versions apart without reading it."""
    if isinstance(source, Mapping):
        # Tables that are made afresh for each call take the place of the last ones.
        shapes = frozenset((name, getattr(frame, "shape", None)) for name, frame in source.items())
        return shapes, {name: id(frame) for name, frame in source.items()}
    if isinstance(source, str | os.PathLike):
        with suppress(OSError, ValueError):  # `open_feed` says what is wrong
            path = Path(os.fsdecode(source)).absolute()
            files = sorted(path.rglob("*.[tT][xX][tT]")) if path.is_dir() else [path]
            return path, [(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in map(os.stat, files)]
    return None, object()
