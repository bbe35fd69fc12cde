"""The manual lists the fields, and the vocabulary gives each header a meaning."""

import pytest

from drt_engine._sources.spreadsheets import bookings, fleet, matrix_tables, stops
from drt_engine._sources.spreadsheets.vocabulary import listed, vocabulary

TABLES = [table.COLUMNS for table in (bookings, fleet, stops, matrix_tables)]


@pytest.mark.parametrize("columns", TABLES, ids=lambda columns: columns.noun)
def test_every_field_is_in_the_manual_and_every_entry_of_the_vocabulary_is_a_field(root, columns):
    page = "matrices.md" if columns.noun == "matrix" else "tables.md"
    manual = (root / "docs" / "reference" / page).read_text(encoding="utf-8")
    assert [field for field in columns.fields if f"`{field}`" not in manual] == []
    assert vocabulary()[columns.noun].keys() <= columns.fields.keys()


def test_no_value_has_two_meanings():
    words = [word for meaning in vocabulary()["values"] for word in set(listed("values", meaning))]
    assert len(words) == len(set(words))
