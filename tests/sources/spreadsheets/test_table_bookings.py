"""However a table of bookings is saved, it gives the same bookings or a message that names the cause."""

import codecs
import contextlib
import datetime as dt
import io

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from drt_engine import InputError
from drt_engine._sources.spreadsheets.bookings import BadBooking, Booking, read_bookings

CLEAN = """\
id,name,lat,lon,persons,station,toward,train,earliest,latest,note
007,João,41.25,-8.625,2,Fórum Maia,Parque,07:05,06:30,06:50,12
008,Ana,41.125,-8.5,1,Fórum Maia,,19:49:30,,,
"""
EXPECTED = [
    ("007", "João", 41.25, -8.625, 2, None, "Fórum Maia", "Parque", 25500, False, 23400, 24600, None),
    ("008", "Ana", 41.125, -8.5, 1, None, "Fórum Maia", None, 71370, True, None, None, None),
]
HEADER, FIRST, SECOND = CLEAN.splitlines()
SHORT = "id,lat,lon,station,train"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        path = tmp_path / "bookings.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        read.notes = []
        return read_bookings(path, read.notes, encoding)

    return read


def assert_clean(bookings):
    assert [booking[1:14] for booking in bookings] == EXPECTED
    assert [booking.extra for booking in bookings] == [{"note": "12"}, {}]


def each_line(change, text=CLEAN):
    return "\n".join(map(change, text.splitlines()))


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "cp850", "mac_roman")},
    "mixed encodings": f"{HEADER}\n{FIRST}\n".encode() + SECOND.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace("ã".encode(), b"\xe3"),
    "units and total": f"{HEADER}\n,,°,°,-,,,hh:mm\n{FIRST}\n{SECOND}\nTotal,,,,3",
    "two marks": codecs.BOM_UTF8 * 2 + CLEAN.encode(),
    "decomposed": CLEAN.replace("ó", "o\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": EUROPEAN,
    "sep line": f"sep=;\n{EUROPEAN}",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "title": f'Bookings, by station, train, and day, 2025\n"Unclosed title\n\n{EUROPEAN}',
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "blank columns": each_line(lambda line: f",{line.replace(',', ',,', 1)},,"),
    "trailing separators": f"{HEADER}\n{FIRST},,\n{SECOND.rstrip(',')}",
    "repeated header": f"Page\n{HEADER}\n{FIRST}\nPage\n{HEADER}\n{SECOND}",
    "second header reversed": f"{HEADER}\n{FIRST}\n"
    + each_line(lambda line: ",".join(line.split(",")[::-1]), f"{HEADER}\n{SECOND}"),
    "header sorted down": f"{FIRST}\n{HEADER}\n{SECOND}",
    "comments": f"{HEADER}\n# checked\n{FIRST}\n{SECOND}",
    "padded": CLEAN.replace(",", " ,\u00a0").replace("Fórum Maia", "Fórum\u00a0Maia\u200b"),
    "quoted": each_line(lambda line: " , ".join(f'"{cell}"' for cell in line.split(","))),
    "synonyms": CLEAN.replace(
        "id,name,lat,lon,persons,station,toward,train",
        "Booking ID,NAME,Latitude (°),lng,PAX,Estação,Direction,Train-Time [hh:mm]",
    ),
    "minus signs": CLEAN.replace("-", "\u2212"),
    "degrees": CLEAN.replace("41.25", "41°15'N").replace("-8.625", "8° 37\u2032 30\u2033 W"),
    "text formula": CLEAN.replace("007", '="007"'),
    "dashes for blanks": CLEAN.replace(",,19:49:30,,", ",-,19:49:30,n/a,-"),
}


@pytest.mark.parametrize("way", SAVED)
def test_saved_another_way(read, way):
    assert_clean(read(SAVED[way]))


def test_clean_file_has_no_notes(read):
    read(CLEAN)
    assert read.notes == []


@pytest.mark.parametrize(("dtype", "indexed"), [({"id": str}, False), ("string", False), (str, True)])
def test_data_frame(dtype, indexed):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype=dtype)  # with index_col, pandas 2.2 would read 007 as 7
    bookings = read_bookings(frame.set_index("id") if indexed else frame, [])
    assert_clean(bookings)
    assert [booking.row for booking in bookings] == [1, 2]


def test_data_frame_of_typed_values():
    frame = pd.DataFrame(
        {
            "id": [7.0, None],
            "lat": pd.Series([41.1, 41.2], dtype="float32"),
            "lon": -8,
            "station": 12,
            "train": pd.to_datetime(["2025-10-15 07:05", "2025-10-15 07:20"]).tz_localize("Europe/Lisbon"),
            "earliest": pd.to_timedelta(["06:30:00", None]),
            "latest": [dt.time(6, 50), pd.NA],
        }
    )
    assert [(b.id, b.lat, b.station, b.train, b.earliest, b.latest) for b in read_bookings(frame, [])] == [
        ("7", 41.1, "12", 25500, 23400, 24600),
        ("R2", 41.2, "12", 26400, None, None),
    ]


@pytest.mark.parametrize(
    ("station", "encoding"),
    [
        *((name, "cp1252") for name in ("Fórum Maia", "São Bento", "Città Studi", "Nørreport", "L\u2019Haÿ")),
        *((name, "cp1252") for name in ("Müller Núñez Françoise Åsa João", "ESTAÇÃO", "Straße", "Sète")),
        *(
            (name, "cp1250")
            for name in ("Łódź Żabieniec", "Plzeň hlavní nádraží", "Győr", "Gdańsk", "Přerov")
        ),
        *((name, "cp1250") for name in ("Čakovec", "Timişoara", "Poznań Główny", "Košice")),
        *((name, "cp1251") for name in ("Москва Курская", "Київ", "ПЕРМЬ", "София")),
        ("Αθήνα", "cp1253"),
        ("Kad\u0131köy İskelesi", "cp1254"),
        ("תל אביב", "cp1255"),
        ("Rīga Pasažieru Ķemeri", "cp1257"),
        ("東京駅", "cp932"),
        ("北京西站", "gbk"),
        ("서울역", "cp949"),
    ],
)
def test_code_page_of_a_single_name(read, station, encoding):
    assert read(f"{SHORT}\n1,41,-8,{station},7:05".encode(encoding))[0].station == station


def test_doubtful_code_page_is_noted_and_can_be_given(read):
    """These bytes are good Portuguese in one code page and good Romanian in another."""
    content = f"{SHORT}\n1,41,-8,Brăila,7:05".encode("cp1250")
    assert read(content)[0].station == "Brãila"
    assert 'read as cp1252, which gives "Brãila"' in read.notes[0]
    assert read(content, "cp1250")[0].station == "Brăila"
    assert read.notes == []
    assert_clean(read(CLEAN, "cp1250"))
    with pytest.raises(InputError, match="row 2: the text is not valid utf-8"):
        read(content, "utf-8")
    with pytest.raises(InputError, match='"klingon" is not known'):
        read(content, "klingon")


def test_rows_are_numbered_as_in_an_editor_and_ids_by_position(read):
    bookings = read('Title\n\nlat,lon,station,train\n1,2,"A,\r\nB",7:05\n\n1,2,C,7:05\n')
    assert [(b.row, b.id, b.station) for b in bookings] == [(4, "R1", "A,\nB"), (7, "R2", "C")]


def test_made_up_id_avoids_given_ones(read):
    assert [b.id for b in read(f"{SHORT}\n,1,2,A,7:05\nR1,1,2,A,7:05")] == ["R1+", "R1"]


@pytest.mark.parametrize("later", ["C", '"C"', '"C, D"'])
def test_unclosed_quote_spoils_one_row(read, later):
    first, *rest = read(f'{SHORT}\n1,1,2,"A,7:05\n2,1,2,B,7:05\n3,1,2,{later},7:05\n')
    assert "quote" in first.cause
    assert [(type(b), b.id) for b in rest] == [(Booking, "2"), (Booking, "3")]


def test_two_stray_quotes_do_not_merge_rows(read):
    bookings = read(f'{SHORT}\n1,1,2,"A,7:05\n2,1,2,B",7:05\n')
    assert [(type(b), b.id) for b in bookings] == [(BadBooking, "1"), (Booking, "2")]


@pytest.mark.parametrize("end", ["", ","])
def test_row_with_too_many_cells_keeps_them_all(read, end):
    (bad,) = read(f"{SHORT}{end}\n1,41,25,-8,5,A,7:05")
    assert "the row has 7 cells, but the header has 5" in bad.cause
    assert list(bad.cells.values()) == ["1", "41", "25", "-8", "5", "A", "7:05"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",2,", ",two,", 'column "persons": "two" is not a whole number; write it in digits'),
        (",2,", ",0,", '"0" is too small'),
        (",2,", ",10001,", "too large; give a whole number from 1 to 10,000"),
        (",2,", ",2.5,", "is not a whole number"),
        (",2,", ",1.000,", "ambiguous"),
        ("41.25", "", 'column "lat": it is empty'),
        ("41.25", "nan", "is not a latitude"),
        ("41.25", "41237682", "too large for a latitude"),
        ("41.25", "8.6 W", "swapped"),
        ("06:50", "06:20", "06:20 is before the earliest pickup, 06:30"),
        ("07:05", "49:00", "outside the service day"),
    ],
)
def test_bad_value_spoils_one_row(read, old, new, cause):
    bad, good = read(CLEAN.replace(old, new))
    assert cause in bad.cause
    assert (bad.row, bad.id, bad.name, bad.cells["note"]) == (2, "007", "João", "12")
    assert good[1:14] == EXPECTED[1]


def test_every_cause_is_given(read):
    _, bad = read(f"{SHORT},persons\n1,1,2,A,7:05,1\n1,x,2,,7:05,3")
    assert [f'column "{name}"' in bad.cause for name in ("id", "lat", "station")] == [True] * 3
    assert bad.persons == 3


def test_window_over_midnight(read):
    (booking,) = read(f"{SHORT},earliest,latest\n1,1,2,A,0:20,23:50,0:05")
    assert (booking.earliest, booking.latest, booking.train) == (85800, 86700, 87600)


def test_unreadable_booking_time_does_not_reject(read):
    good, odd = read(f"{SHORT},booked_at\n1,1,2,A,7:05,6:00\n2,1,2,A,7:05,yesterday")
    assert (good.booked_at, odd.booked_at, odd.extra) == (21600, None, {"booked_at": "yesterday"})
    assert "row 3" in read.notes[0]


def test_a_trains_date_is_kept_as_written(read):
    bookings = read(f"{SHORT}\n1,1,2,A,2025-10-15 07:05\n2,1,2,A,16/10/2025 7:05\n3,1,2,A,7:05")
    assert [b.dating and b.dating["train"].moment.date.text for b in bookings] == [
        "2025-10-15",
        "16/10/2025",
        None,
    ]


def test_misspelt_and_rival_columns_are_noted(read):
    (booking,) = read(f"latitude,{SHORT},persns\n9,1,1,2,A,7:05,4")
    assert (booking.lat, booking.persons, booking.extra) == (1, 1, {"latitude": "9", "persns": "4"})
    assert 'not from "latitude"' in read.notes[0]
    assert '"persns" is not used; give --column persons="persns"' in read.notes[1]


def test_rider_with_only_a_name_is_no_remark(read):
    bookings = read(f"{SHORT}\nAna\n#12\nTotal,1,2,A,7:05")
    assert [type(b) for b in bookings] == [BadBooking, BadBooking, Booking]


@given(st.lists(st.binary(max_size=12), max_size=4))
def test_any_bytes_are_read_or_refused(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "bytes.csv"
    path.write_bytes(b"\n1,1,2,A,7:05,".join([f"{SHORT},name".encode(), *names]))
    with contextlib.suppress(InputError):
        assert len(read_bookings(path, [])) >= len(names)


def test_header_alone(read):
    assert read(HEADER) == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        (
            "lat;lon;staton;train\n1;2;A;7:05",
            'no column "station" among the headers "lat".*--column station="staton"',
        ),
        (f"{SHORT},LAT", 'columns B and F are both headed "lat"'),
        (f'"{SHORT}"\n"1,1,2,A,7:05"', "all in one cell"),
        (b"%PDF-1.7", "PDF"),
        ('[{"lat": 1}]', "JSON"),
        ("<html><table>", "web page"),
        (bytes(range(256)), "neither text nor a workbook"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (f"{SHORT}\n{'x' * 200_000}", "row 2: longer than the limit"),
        (SHORT + "\n1" * 200_001, "limit of 200,000 rows"),
        (SHORT + "\n" * 10_000_001 + "1", "limit of 10,000,000 cells"),
    ],
    ids=range(12),
)
def test_refused_as_a_whole(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_not_a_readable_file(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(64 * 2**20 + 1)
    cases = {
        tmp_path / "big.csv": "64 MiB",
        tmp_path / "none": "no such file",
        tmp_path: "folder",
        3: "not a table",
    }
    for source, message in cases.items():
        with pytest.raises(InputError, match=message):
            read_bookings(source, [])


@given(st.lists(st.text(',;"\t -.:07Aé', max_size=25), max_size=8))
@example(['"', '"'])
def test_no_row_is_lost_among_junk(tmp_path_factory, junk):
    lines = [SHORT]
    for number, line in enumerate(junk):
        lines += [line, f"key{number},1,2,A,7:05"]
    path = tmp_path_factory.getbasetemp() / "junk.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    ids = [booking.id for booking in read_bookings(path, []) if isinstance(booking, Booking)]
    assert [key for key in ids if key.startswith("key")] == [f"key{k}" for k in range(len(junk))]


@pytest.mark.parametrize(("city", "count"), [("porto", 250), ("milan", 300), ("porto_alegre", 400)])
def test_cities(shared, city, count):
    notes = []
    bookings = read_bookings(shared(f"cities/{city}/bookings.csv"), notes)
    assert ([type(booking) for booking in bookings], notes) == ([Booking] * count, [])
