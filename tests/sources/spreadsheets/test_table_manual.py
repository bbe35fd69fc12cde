"""The manual lists the headers that are read."""

import pytest

from drt_engine._sources.spreadsheets import bookings, fleet, matrix_tables, stops


@pytest.mark.parametrize("columns", [table.COLUMNS for table in (bookings, fleet, stops, matrix_tables)])
def test_every_synonym_is_listed_and_means_its_field(root, columns):
    manual = (root / "docs" / "reference" / "tables.md").read_text(encoding="utf-8").splitlines()
    for field, names in columns.names.items():
        assert any(f"`{field}`" in line and line.endswith(f"{', '.join(names[1:])} |") for line in manual)
        assert [columns.layout([name.upper()]).fields for name in names] == [{field: 0}] * len(names)
