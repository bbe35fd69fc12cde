"""Lines that a CSV parser would take without complaint, and misread."""

import re
from collections.abc import Callable

import numpy as np

OnFlaw = Callable[[int, str], object]
"""Takes a row and what is wrong with it."""

TOO_LONG = "has more values than the header, so they may be misread; put a name with a comma in quotes"
STRAY_QUOTE = "has a quotation mark that is not closed, and is read without it"
LINE_BREAK = "has a quoted value that takes in the next line; if that is a row, close the quotation mark"


def mended(lines: bytes, separator: str, width: int, first_row: int, on_flaw: OnFlaw) -> bytes:
    """The lines without the stray quotation marks that would swallow the rows after them."""
    if _regular(lines, separator, width):
        return lines
    text = np.frombuffer(lines, np.uint8)
    breaks = np.flatnonzero(text == ord("\n" if b"\n" in lines else "\r"))
    edges = np.concatenate([[0], breaks + 1, [len(lines)]])
    marks, separators = np.flatnonzero(text == ord('"')), np.flatnonzero(text == ord(separator))
    counts = np.diff(np.searchsorted(separators, edges))
    filled = np.flatnonzero(counts)
    if not len(filled):
        return lines
    marks_before = np.searchsorted(marks, edges)
    unpaired = np.diff(marks_before) % 2 == 1
    unquoted = counts
    if len(marks):
        line = np.repeat(np.arange(len(counts)), counts)
        outside = (np.searchsorted(marks, separators) - marks_before[line]) % 2 == 0
        unquoted = np.bincount(line[outside], minlength=len(counts))
    # Some programs end every row with a spare separator, and some leave off the blank values.
    usual = int(np.median(unquoted[filled]))
    spare = usual >= width and len(filled) > 2
    for number in np.flatnonzero((unquoted > (usual if spare else width - 1)) & ~unpaired)[:1].tolist():
        on_flaw(first_row + number, TOO_LONG)

    sign = re.escape(separator).encode()
    opening = re.compile(rb'((?:^|%b) *)"(?!(?:[^"]|"")*" *(?:%b|\s*$))' % (sign, sign))
    whole_row = max(min(usual, width - 1), 2)
    pieces, done = [], 0
    for number in np.flatnonzero(unpaired).tolist():
        start, end = edges[number : number + 2]
        plain, strays = opening.subn(rb"\1", lines[start:end], count=1)
        if not strays or end == len(lines):  # the last line is judged with the next block
            continue
        below = filled[np.searchsorted(filled, number, "right") :][:1]
        is_blank = not lines[end : edges[below[0]]].strip() if len(below) else False
        if is_blank and min(counts[number], counts[below[0]]) >= whole_row:
            pieces += [lines[done:start], plain]
            done = end
            on_flaw(first_row + number, STRAY_QUOTE)
        else:
            on_flaw(first_row + number, LINE_BREAK)
    return b"".join([*pieces, lines[done:]])


def _regular(lines: bytes, separator: str, width: int) -> bool:
    """A quick test that most blocks pass: each line has the header's separators, and none is in quotes."""
    others = bytes(set(range(256)) - set(f'{separator}"\n'.encode()))
    outline = lines.translate(None, others)
    row = outline[: outline.find(b"\n") + 1]
    if outline != row * outline.count(b"\n"):  # unless all lines quote the same columns
        outline, row = outline.replace(b'""', b""), row.replace(b'""', b"")
    whole = f"{separator * (width - 1)}\n".encode()
    return row.replace(b'""', b"") == whole and outline == row * outline.count(b"\n")
