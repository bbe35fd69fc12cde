"""Workbooks, written here by openpyxl or by hand."""

import datetime as dt
import os
import shutil
import subprocess
import sys
import venv
import zipfile

import openpyxl
import pytest
import xlsxwriter

from drt_engine import InputError
from drt_engine._sources.spreadsheets.bookings import read_bookings

HEADER = ["id", "lat", "lon", "station", "train", "persons"]
ROW = [7, 41.25, -8.5, 12, dt.time(7, 5), 2]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "bookings.csv"  # the content tells the kind, not the suffix


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def read(book, path, notes=None):
    book.save(path)
    return read_bookings(path, [] if notes is None else notes)


def test_same_as_csv(path):
    extra = ["count", "day", "call", "paid"]
    book = workbook(
        A=[["Title"], [], [None, *HEADER, *extra], [None, *ROW, 3.0, dt.date(2025, 1, 2), dt.time(6), True]]
    )
    book["A"]["B4"].number_format = "000"
    from_workbook = read(book, path)
    path.write_text(f"Title\n\n{','.join(HEADER + extra)}\n007,41.25,-8.5,12,07:05,2,3,2025-01-02,06:00,TRUE")
    assert from_workbook == read_bookings(path, [])
    assert (from_workbook[0].row, from_workbook[0].id, from_workbook[0].station) == (4, "007", "12")


def test_excel_times(path):
    times = [
        dt.datetime(2025, 10, 15, 7, 5),
        425 / 1440,
        dt.timedelta(hours=24.5),
        24.5 / 24,
        1,
        25499.9996 / 86400,
    ]
    book = workbook(A=[HEADER, *([k, 1, 2, "A", time] for k, time in enumerate(times))])
    for cell in ("E5", "E6", "E7"):
        book["A"][cell].number_format = "h:mm"
    assert [b.train for b in read(book, path)] == [25500, 25500, 88200, 88200, 86400, 25500]


def test_error_and_unworked_formula_do_not_become_defaults(path):
    rows = [[1, *ROW[1:5], "#N/A"], [2, *ROW[1:5], "=1+1"], ["#REF!"] * 6]
    error, formula, all_errors = read(workbook(A=[HEADER, *rows]), path)
    assert error.cause == 'column "persons": the cell holds the error "#N/A"; correct its formula'
    assert 'the formula "=1+1" has no result' in formula.cause
    assert (all_errors.row, all_errors.cells["lat"]) == (4, "#REF!")


def test_formula_gives_its_saved_result(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, [1, 1, 2, "A", "7:05"])
        sheet.write_formula(1, 5, "=1+2", None, 3)
    assert read_bookings(path, [])[0].persons == 3


def test_cell_merged_over_rows_holds_for_each(path):
    book = workbook(A=[HEADER, ROW, [8, 41, -8]])
    for column in "DEF":
        book["A"].merge_cells(f"{column}2:{column}3")
    assert [(b.station, b.train, b.persons) for b in read(book, path)] == [("12", 25500, 2)] * 2


def test_sheet_with_the_table_is_chosen(path):
    notes = []
    book = workbook(Cover=[["Read me"]], Empty=[], Template=[HEADER], Data=[HEADER, ROW])
    assert ([b.id for b in read(book, path, notes)], notes) == (["7"], [])


def test_several_fitting_sheets_are_noted(path):
    notes = []
    book = workbook(Old=[HEADER, [1, *ROW[1:]]], Monday=[HEADER, ROW], Tuesday=[HEADER, [9, *ROW[1:]]])
    book["Old"].sheet_state, book.active = "hidden", 1
    assert [b.id for b in read(book, path, notes)] == ["7"]
    assert '"Monday" was read, and not "Old", "Tuesday"' in notes[0]


def write_ods(path, rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    names = " ".join(f'xmlns:{name}="{space}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {names}><office:body><office:spreadsheet><table:table table:name="A">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def ods_row(cells, rows=1, columns=1):
    start = f'<table:table-cell office:value-type="string" table:number-columns-repeated="{columns}">'
    body = "".join(f"{start}<text:p>{cell}</text:p></table:table-cell>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{rows}">{body}</table:table-row>'


def test_ods(path):
    write_ods(path, ods_row(HEADER) + ods_row(ROW))
    assert [(b.id, b.lat, b.train) for b in read_bookings(path, [])] == [("7", 41.25, 25500)]


def test_ods_of_endless_repeats_is_refused(path):
    write_ods(path, ods_row(["x"], rows=1_000_000, columns=16_000))
    with pytest.raises(InputError, match="damaged"):
        read_bookings(path, [])


def test_stray_cell_in_the_far_corner_is_refused(path):
    """Calamine would ask for 550 GB."""
    book = workbook(A=[HEADER, ROW])
    book["A"]["XFD1048576"] = "x"
    with pytest.raises(InputError, match="column XFD and row 1,048,576, past the limit of 10,000,000 cells"):
        read(book, path)


def test_formatting_in_the_far_corner_is_harmless(path):
    book = workbook(A=[HEADER, ROW])
    book["A"]["XFD1048576"].number_format = "0.0"
    assert len(read(book, path)) == 1


def test_workbook_that_unpacks_too_far_is_refused(path):
    workbook(A=[HEADER]).save(path)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("pad", "w") as pad,
    ):
        for _ in range(257):
            pad.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than the limit of 256 MiB"):
        read_bookings(path, [])


def test_damaged_workbooks_and_other_archives(path):
    workbook(A=[HEADER, ROW]).save(path)
    for content in (path.read_bytes()[:-200], b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            read_bookings(path, [])
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("stops.txt", "")
    with pytest.raises(InputError, match="an archive, not a workbook"):
        read_bookings(path, [])


FROM_SYS_PATH = """
import pathlib, sys
sys.path += [*sys.argv[2:], pathlib.Path("not text, so imports ignore it")]
from drt_engine._sources.spreadsheets.bookings import read_bookings
print(read_bookings(sys.argv[1], [])[0].persons)
"""


@pytest.mark.parametrize("zipped", [False, True])
def test_packages_may_come_from_sys_path_alone(root, path, tmp_path, zipped):
    """As in a cluster job or a bundled application, whose interpreter has no packages of its own."""
    workbook(A=[HEADER, ROW]).save(path)
    venv.create(tmp_path / "bare", symlinks=os.name != "nt")
    python = tmp_path / "bare" / ("Scripts" if os.name == "nt" else "bin") / "python"
    package = shutil.make_archive(tmp_path / "package", "zip", root, "drt_engine") if zipped else root
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [python, "-c", FROM_SYS_PATH, path, package, *sys.path]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == "2", done.stderr
