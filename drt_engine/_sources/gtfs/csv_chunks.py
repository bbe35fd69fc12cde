"""Parsing one of a feed's files a block at a time."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, NamedTuple

import pandas as pd

from drt_engine._base.errors import InputError
from drt_engine._sources.decoding.streamed import Decoder, without_wide_encoding
from drt_engine._sources.gtfs.columns import Chunk, Column
from drt_engine._sources.gtfs.limits import MAX_COLUMNS, MAX_LINE_BYTES
from drt_engine._sources.gtfs.malformed import OnFlaw, mended

BLOCK_BYTES = 2**23  # parsing a block takes about ten times its size in memory
MOST_CELLS = 5_000_000  # parsed in one piece; only a block of nearly empty rows has more
HEADER_LINES = 20  # how far down the header is looked for
_LINE = re.compile(rb"([^\r\n]*)(?:\r*\n|\r|$)")


class Header(NamedTuple):
    names: list[str]
    separator: str
    row: int
    end: int  # the offset of the first row below it


def column_name(title: object) -> str:
    return "_".join(str(title).replace("\ufeff", "").lower().split()).strip('"_')


def read_chunks(
    file: IO[bytes], size: int, wanted: Sequence[str], decoder: Decoder, place: str, on_flaw: OnFlaw
) -> Iterator[Chunk]:
    """Those of the `wanted` columns that the file has. Rows count as in a spreadsheet, header included."""
    header = None
    row = 1
    unparsed = b""
    for block in _whole_lines(without_wide_encoding(iter(lambda: file.read(BLOCK_BYTES), b"")), place):
        lines = unparsed + decoder.to_utf8(block).replace(b"\0", b"").rstrip(b"\x1a")
        if header is None:
            if not lines.strip():
                continue
            header = _find_header(lines, wanted, place)
            lines, row = lines[header.end :], header.row + 1
        lines = mended(lines, header.separator, len(header.names), row, on_flaw)
        frame, unparsed = _parse_closed(lines, header, wanted, place, row)
        columns = {header.names[int(position)]: _trimmed(frame[position]) for position in frame.columns}
        yield Chunk(row, len(frame), columns, min(1.0, file.tell() / max(size, 1)))
        row += len(frame)
    if unparsed:
        raise _open_quote(place, row)


def _whole_lines(blocks: Iterable[bytes], place: str) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        rest += block
        end = rest.rfind(b"\n") + 1 or rest.rfind(b"\r", 0, -1) + 1
        if len(rest) - end > MAX_LINE_BYTES:
            raise _long_line(place)
        lines, rest = rest[:end], rest[end:]
        if lines:
            yield lines
    if rest:
        yield rest


def _find_header(lines: bytes, wanted: Sequence[str], place: str) -> Header:
    for row, line in zip(range(1, HEADER_LINES + 1), _LINE.finditer(lines), strict=False):
        text = line[1].decode()
        separator = max(",;\t|", key=text.count)
        try:
            titles = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise _long_line(place) from None
        names = list(map(column_name, titles[: MAX_COLUMNS + 1]))
        if not set(names).isdisjoint(wanted):
            if len(names) > MAX_COLUMNS:
                raise InputError(f"{place}: has over the limit of {MAX_COLUMNS} columns; remove spare ones")
            return Header(names, separator, row, line.end())
    raise InputError(f'{place}: has no header; the first row must name the columns, such as "{wanted[0]}"')


def _parse_closed(
    lines: bytes, header: Header, wanted: Sequence[str], place: str, row: int
) -> tuple[pd.DataFrame, bytes]:
    """The rows, and the text of a last one whose quoted value goes on in the next block."""
    try:
        return _parse(lines, header, wanted), b""
    except pd.errors.ParserError as error:
        opened = re.search(r"inside string starting at row (\d+)", str(error))
        if not opened:
            raise InputError(f"{place}: not CSV from row {row:,} on; export the feed again") from None
    rest = b""
    for line in reversed(lines[-MAX_LINE_BYTES:].splitlines(keepends=True)):
        rest = line + rest if len(rest) < 2**16 else rest
        if line.count(b'"') % 2 and rest.count(b'"') % 2:
            try:
                return _parse(lines[: -len(rest)], header, wanted), rest
            except pd.errors.ParserError:
                break
    raise _open_quote(place, row + int(opened[1]) - 1)


def _parse(lines: bytes, header: Header, wanted: Sequence[str]) -> pd.DataFrame:
    positions = [header.names.index(name) for name in wanted if name in header.names]
    width = len(header.names)
    # With a header of full width and `usecols`, pandas pads short rows and cuts long ones.
    titles = header.separator.join(map(str, range(width))).encode()
    lines = lines.replace(b"\r\r\n", b"\n")
    return pd.read_csv(
        io.BytesIO(titles + b"\n" + lines),
        sep=header.separator,
        usecols=positions,
        index_col=False,
        dtype=object,  # as "category", recent pandas would read the id 007 as 7
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=max(lines.count(b"\n"), lines.count(b"\r")) * width > MOST_CELLS,
    )


def _trimmed(series: "pd.Series[str]") -> Column:
    codes, texts = pd.factorize(series.to_numpy())
    return Column.of(codes, [text.strip() for text in texts])


def _open_quote(place: str, row: int) -> InputError:
    return InputError(f"{place}, row {row}: a quotation mark is never closed; close or remove it")


def _long_line(place: str) -> InputError:
    return InputError(
        f"{place}: a line is far too long for GTFS (the limit is {MAX_LINE_BYTES // 2**20} MiB); "
        "export the feed again"
    )
