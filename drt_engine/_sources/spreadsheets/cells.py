"""What a cell looks like. That chooses between columns, and tells an unused one that may matter."""

import re
from collections.abc import Callable, Sequence

from drt_engine._base.errors import InputError
from drt_engine._sources.spreadsheets.dates import looks_like_date
from drt_engine._sources.spreadsheets.numbers import plain
from drt_engine._sources.spreadsheets.times import TimeReader

Test = Callable[[str], bool]

NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "nan", "nat"}

_COUNT = re.compile(r"\+?\d{1,2}([.,]0+)?([eE][+-]?0+)?")
_PERIOD = re.compile(r"20[2-4]\d ?[-/] ?(\d\d?|20[2-4]\d)")  # 2027-03 is no shift from 20:27
_BARE_RANGE = re.compile(r"\d\d? ?\W ?\d\d?")
# Serial numbers from 2020 to 2036. Other numbers of five digits are likelier a code.
_DATE_NUMBER = re.compile(r"4[4-9]\d{3}([.,]\d+)?|20\d{6}|\d\d?[./]\d\d?\.?")


def mostly(test: Test, cells: Sequence[str]) -> bool:
    """Whether at least half of a column's filled `cells` pass."""
    return bool(cells) and 2 * sum(map(test, cells)) >= len(cells)


def all_differ(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def readable_by(parse: Callable[[str], object]) -> Test:
    def test(cell: str) -> bool:
        try:
            parse(cell)
        except InputError:
            return False
        return True

    return test


def is_count(cell: str) -> bool:
    return bool(_COUNT.fullmatch(plain(cell)))


def is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell))


def is_range(cell: str) -> bool:
    return not _PERIOD.fullmatch(cell) and readable_by(TimeReader(()).range)(cell)


def is_window(cell: str) -> bool:
    """Nobody books a pickup as "1-2", though a shift may be "6-14"."""
    return not _BARE_RANGE.fullmatch(cell) and is_range(cell)


def may_be_date(cell: str) -> bool:
    """Under a header that says so, a serial number or a bare day and month is a date too."""
    return looks_like_date(cell) or bool(_DATE_NUMBER.fullmatch(plain(cell)))
