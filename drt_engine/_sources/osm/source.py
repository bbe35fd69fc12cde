"""Opening an OpenStreetMap file: its format is told from its content, and its size is checked first."""

import bz2
import contextlib
import gzip
import mmap
import os
import re
import stat
import tempfile
import zlib
from collections.abc import Iterator

from drt_engine._base.errors import InputError

MAX_PBF_BYTES = 256 * 2**20  # the positions of its nodes take up to 1 GB while it is read
MAX_XML_BYTES = 1024 * 2**20
MAX_COMPRESSED_BYTES = 128 * 2**20
CUT = "cut out the area that you serve, for example with `osmium extract --bbox`"
DAMAGED = "the file is damaged or cut short ({}); download or export it again"
# Overpass adds the shapes of a relation's members and the centres of ways, which osmium refuses.
_EXTRAS = re.compile(rb"(<member\b[^<>]*(?<!/)>)(?:\s*<nd\b[^<>]*>)+|<center\b[^<>]*/>")


@contextlib.contextmanager
def plain_file(path: str) -> Iterator[tuple[str, str]]:
    """The path of an uncompressed file with the content of `path`, and osmium's name for its format."""
    head, size = _peek(path)
    if head[4:15] == b"\n\tOSMHeader":
        _check_size(size, MAX_PBF_BYTES, "a .pbf file")
        yield os.path.abspath(path), "pbf"  # osmium would take "-" for its input, and fetch "http:..."
    elif head.startswith((b"\x1f\x8b", b"BZh")):
        _check_size(size, MAX_COMPRESSED_BYTES, "compressed XML")
        with contextlib.ExitStack() as stack:
            try:
                copy = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "streets.osm")
                _expand(path, copy, zipped=head.startswith(b"\x1f"))
            except (OSError, EOFError, zlib.error) as error:
                if isinstance(error, OSError) and error.errno:
                    raise InputError(f"cannot be unpacked ({error.strerror}); unpack it yourself") from None
                raise InputError(DAMAGED.format("it does not unpack")) from None
            _check_xml(_peek(copy)[0])
            with _without_extras(copy) as plain:
                yield plain, "osm"
    else:
        _check_size(size, MAX_XML_BYTES, "XML")
        _check_xml(head)
        with _without_extras(os.path.abspath(path)) as plain:
            yield plain, "osm"


@contextlib.contextmanager
def _without_extras(path: str) -> Iterator[str]:
    with contextlib.ExitStack() as stack:
        try:
            with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as xml:
                if xml.find(b"</member>") >= 0 or xml.find(b"<center ") >= 0:
                    path = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "streets.osm")
                    with open(path, "wb") as copy:
                        done = 0
                        while extra := _EXTRAS.search(xml, done):
                            copy.write(xml[done : extra.start()] + (extra[1] or b""))
                            done = extra.end()
                        copy.write(xml[done:])
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); convert it to .osm.pbf") from None
        yield path


def _peek(path: str) -> tuple[bytes, int]:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):  # it is read more than once, which a pipe does not allow
            raise InputError("this is a folder or a pipe; name an .osm.pbf or .osm file")
        with open(path, "rb") as file:
            return file.read(4096), status.st_size
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file; check the path") from None
    except (OSError, ValueError):
        raise InputError("cannot be read; check the path and its permissions") from None


def _check_size(size: int, limit: int, kind: str) -> None:
    if size > limit:
        raise InputError(f"larger than the limit of {limit // 2**20:,} MiB for {kind}; {CUT}")


def _check_xml(head: bytes) -> None:
    if not head:
        raise InputError("the file is empty; download or export it again")
    if b"<osm" not in head.replace(b"\0", b""):
        raise InputError("this is not OpenStreetMap data; name an .osm.pbf, .osm, .osm.gz or .osm.bz2 file")


def _expand(path: str, copy: str, zipped: bool) -> None:
    with gzip.open(path) if zipped else bz2.open(path) as source, open(copy, "wb") as target:
        while chunk := source.read(2**20):
            if not target.tell():
                _check_xml(chunk[:4096])
            target.write(chunk)
            _check_size(target.tell(), MAX_XML_BYTES, "XML, once unpacked")
