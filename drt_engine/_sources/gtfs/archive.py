"""Finding and opening a feed's files in a zip or a folder."""

import io
import os
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from drt_engine._base.errors import InputError
from drt_engine._base.files import failure_cause
from drt_engine._base.quote import escape, quote
from drt_engine._sources.gtfs.limits import MAX_MEMBERS, MAX_PACKING, MAX_STOP_TIMES_BYTES, MAX_TABLE_BYTES

_TIMETABLE = ("agency", "stops", "routes", "trips", "stop_times", "calendar", "calendar_dates", "frequencies")
TABLES = (*_TIMETABLE, "feed_info", "transfers", "location_group_stops")
SMALL_BYTES = 2**24  # harmless, however tightly packed
LONGEST_INDEX = MAX_MEMBERS * 512  # bytes of a zip's list of members


class Archive:
    """The tables of one feed on disk. No file stays open between reads."""

    def __init__(self, path: str) -> None:
        self.label = escape(path) or quote("")
        self._path = os.path.abspath(path) if path else path
        self.has_zones = False  # of service on demand, in locations.geojson
        self.sizes: dict[str, int] = {}
        with self._explaining(self.label):
            self._zipped = not os.path.isdir(self._path)
            if self._zipped:
                self._index_zip(path)
            else:
                self._members = self._choose(self._walk())
                for table, name in self._members.items():
                    self._admit(table, os.path.getsize(Path(self._path, name)))

    @contextmanager
    def open(self, table: str) -> Iterator[IO[bytes]]:
        with self._explaining(f"{self.label}, {table}.txt"):
            if self._zipped:
                with zipfile.ZipFile(self._path) as archive, archive.open(self._members[table]) as member:
                    yield member
            else:
                with Path(self._path, self._members[table]).open("rb") as file:
                    yield file

    def _index_zip(self, path: str) -> None:
        if path.startswith(("http://", "https://")):
            raise InputError(f"{self.label}: this is a web address; download the feed and name the file")
        if os.path.exists(self._path) and not os.path.isfile(self._path):
            raise InputError(f"{self.label}: a feed cannot be read from a pipe or a device; save it first")
        try:
            with _ShortReads(self._path) as file, zipfile.ZipFile(file) as archive:
                members = {member.filename: member for member in archive.infolist()}
                if len(archive.infolist()) > MAX_MEMBERS:
                    raise self._too_many()
        except _LongReadError:
            raise self._too_many() from None
        except zipfile.BadZipFile:
            raise InputError(
                f"{self.label}: not a zip file, or cut short; "
                "name the feed's zip or the folder that holds stops.txt, or download it again"
            ) from None
        self._members = self._choose(members)
        for table, name in self._members.items():
            self._check_packing(table, members[name])
            self._admit(table, members[name].file_size)

    def _walk(self) -> list[str]:
        """The files of the folder, and of its subfolders if it is not itself the feed."""
        names: list[str] = []
        seen = 0
        for folder, subfolders, files in os.walk(self._path):
            seen += len(subfolders) + len(files)
            if seen > MAX_MEMBERS:
                raise self._too_many()
            paths = (Path(folder, name) for name in files)
            names += [path.relative_to(self._path).as_posix() for path in paths if path.is_file()]
            if any(name.lower() == "stop_times.txt" for name in files):
                subfolders.clear()
        return names

    def _choose(self, names: Collection[str]) -> dict[str, str]:
        """The file of each table, from the topmost folder that holds a feed."""
        folders: dict[PurePosixPath, dict[str, str]] = {}
        for name in names:
            path = PurePosixPath(name.replace("\\", "/"))
            self.has_zones |= path.name.lower() == "locations.geojson"
            if path.suffix.lower() == ".txt" and path.stem.lower() in TABLES and "__MACOSX" not in path.parts:
                folders.setdefault(path.parent, {})[path.stem.lower()] = name
        if not folders:
            inner = sorted(name for name in names if name.lower().endswith(".zip"))
            fix = f"name the zip inside it, such as {quote(inner[0])}" if inner else "name a GTFS feed"
            raise InputError(f"{self.label}: holds no stops.txt or other GTFS file; {fix}")
        feeds = [folder for folder in folders if "stop_times" in folders[folder]] or list(folders)
        first, *others = sorted(feeds, key=lambda folder: (len(folder.parts), folder))
        if others and len(others[0].parts) == len(first.parts):
            raise InputError(
                f"{self.label}: holds several feeds, such as {quote(str(first))} and "
                f"{quote(str(others[0]))}; {'unpack it and ' if self._zipped else ''}name one folder"
            )
        return folders[first]

    def _check_packing(self, table: str, member: zipfile.ZipInfo) -> None:
        place = f"{self.label}, {table}.txt"
        if member.flag_bits & 1:
            raise InputError(f"{place}: protected by a password; unpack the zip and name the folder")
        # Only with these two does zipfile bound what one read unpacks.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{place}: not packed with Deflate; unpack the zip and name the folder")
        packed = min(member.compress_size, os.path.getsize(self._path))
        if member.file_size > max(SMALL_BYTES, MAX_PACKING * packed):
            raise InputError(
                f"{place}: unpacks to {member.file_size:,} bytes, over the limit of {MAX_PACKING} times "
                "its packed size; if you trust the zip, unpack it and name the folder"
            )

    def _admit(self, table: str, size: int) -> None:
        limit = MAX_STOP_TIMES_BYTES if table == "stop_times" else MAX_TABLE_BYTES
        if size > limit:
            raise InputError(
                f"{self.label}, {table}.txt: {size:,} bytes is over the limit of {limit // 2**30} GiB; "
                "cut the feed down to your region"
            )
        self.sizes[table] = size

    def _too_many(self) -> InputError:
        return InputError(f"{self.label}: holds over the limit of {MAX_MEMBERS:,} files; name the feed alone")

    @staticmethod
    @contextmanager
    def _explaining(place: str) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise InputError(f"{place}: no such file or folder; check the path") from None
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError, KeyError):
            raise InputError(f"{place}: the zip is damaged; download it again") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            cause = failure_cause(error)
            raise InputError(f"{place}: cannot be read ({cause}); check the path and the file") from None


class _LongReadError(Exception):
    pass


class _ShortReads(io.FileIO):
    """zipfile takes in the list of members with one read, and parses it all before they can be counted."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > LONGEST_INDEX:
            raise _LongReadError
        return super().read(size)
