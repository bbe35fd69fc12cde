"""Feeds as they are really packed and saved give the clean feed's answer, or a message."""

import contextlib
import io
import struct
import zipfile

import pandas as pd
import pytest
from small_feed import CALLS, TABLES, WEDNESDAY, lines, more, times, write_feed, write_zip

from drt_engine import InputError, trains
from drt_engine._sources.gtfs.feed import open_feed

SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without bom": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "padded": lambda text: text.replace(",", " , ").replace("\n", " \n"),
    "quoted": lambda text: lines(*('"' + row.replace(",", '", "') + '"' for row in text.splitlines())),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "short rows": lambda text: lines(*(row.rstrip(",") for row in text.splitlines())),
    "long rows": lambda text: text.replace("\n", ",,spare\n").replace(",,spare", "", 1),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "title": lambda text: "Timetable 2025\n" + text.rstrip(),
    "joined": lambda text: text + text,
}


@pytest.mark.parametrize("block", [2**24, 128], ids=["whole", "in blocks"])
@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_feed_reads_the_same_however_it_was_saved(tmp_path, monkeypatch, save, block):
    clean = write_feed(tmp_path / "clean")
    expected = trains(clean, "NA", WEDNESDAY), open_feed(clean).stops.places
    monkeypatch.setattr("drt_engine._sources.gtfs.csv_chunks.BLOCK_BYTES", block)
    feed = write_feed(tmp_path / "saved", **{table: save(text) for table, text in TABLES.items()})
    pd.testing.assert_frame_equal(trains(feed, "NA", WEDNESDAY), expected[0])
    assert open_feed(feed).stops.places[:8] == expected[1]


@pytest.mark.parametrize(
    ("name", "encoding", "language"),
    [
        ("Łódź Żabieniec", "cp1250", "pl"),
        ("Москва Курская, пригородный вокзал", "cp1251", ""),
        ("Łódź Żabieniec", "cp1250", ""),
        ("Şişli Mecidiyeköy", "cp1254", ""),
        ("東京", "cp932", "ja-JP"),
        ("北京南", "gbk", "zh-CN"),
        ("臺北", "big5", "zh-TW"),
    ],
)
def test_legacy_code_pages(tmp_path, name, encoding, language):
    stops = TABLES["stops"].replace("Fórum Central", f'"{name}"').encode(encoding)
    feed = write_feed(tmp_path, stops=stops, agency=f"agency_timezone,agency_lang\nUTC,{language}\n")
    assert times(feed, name) == ["07:10:00"]


def test_a_stray_byte_does_not_spoil_the_utf_8_around_it(tmp_path):
    stops = TABLES["stops"].encode().replace(b"West", "Güvä ".encode() + "Olsøya".encode("cp1252"))
    assert open_feed(write_feed(tmp_path, stops=stops)).stops.places[0].name == "Güvä Olsøya"


@pytest.mark.parametrize("block", range(80, 120, 3))
def test_unsorted_trips_and_quoted_line_breaks_may_span_blocks(tmp_path, monkeypatch, block):
    monkeypatch.setattr("drt_engine._sources.gtfs.csv_chunks.BLOCK_BYTES", block)
    rows = [
        "t,7:10:00,,Z,30",
        'u,,8:00:00,C2,1,"a\nb ""c""\nd"',
        "t,,,C1,20",
        "u,,9:00:00,NA,2",
        "t,,7:00:00,NA,3",
    ]
    table = trains(write_feed(tmp_path, stop_times=lines(f"{CALLS},stop_headsign", *rows)), "C", WEDNESDAY)
    assert table.departure.tolist() == ["07:02:00", "08:00:00"]
    assert table.headsign[1] == 'a\nb "c"\nd'


def test_a_feed_is_found_inside_folders(tmp_path):
    litter = [("__MACOSX/stop_times.txt", "\0"), ("a/b/._stops.txt", "\0"), ("a/b/old/stop_times.txt", "")]
    assert times(write_zip(tmp_path / "feed.zip", "a/b/", litter)) == ["07:10:00"]
    write_feed(tmp_path / "outer" / "inner")
    assert times(tmp_path / "outer") == ["07:10:00"]


def test_dataframes_may_hold_numbers_dates_and_durations():
    frames = {
        f"{name}.txt": pd.read_csv(
            io.StringIO(text.replace("NA", "1").replace("Z", "2").replace("007", "3").replace("C1", "4"))
        )
        for name, text in TABLES.items()
    }
    calls = frames["stop_times.txt"]
    calls["stop_id"] = calls.stop_id.astype(float)
    calls["departure_time"] = pd.to_timedelta(calls.departure_time)
    calls["arrival_time"] = pd.to_timedelta(calls.arrival_time).dt.total_seconds()
    frames["calendar.txt"]["end_date"] = pd.Timestamp("2025-10-31")
    frames["trips.txt"] = frames["trips.txt"].set_index("trip_id")
    assert (times(frames), times(frames, 3)) == (["07:10:00"], ["07:20:00"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trips": None, "calendar": None}, "has no trips.txt, no calendar.txt or calendar_dates.txt"),
        ({"stop_times": ""}, "stop_times.txt: is empty"),
        ({"stop_times": CALLS}, "stop_times.txt: is empty"),
        ({"trips": "trip_id,route_id\nt,r\n"}, 'trips.txt: the column "service_id" is missing'),
        ({"stops": bytes(range(256))}, "stops.txt: has no header"),
        ({"stops": more("stops", 'x,"Open,1,1', "y,Next,1,1")}, "row 10: a quotation mark is never closed"),
        ({"stops": more("stops") + "x" * 2**21}, "the limit is 1 MiB"),
        ({"stops": "stop_id" + ",x" * 200 + "\n"}, "limit of 200 columns"),
    ],
)
def test_an_unusable_table_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        times(write_feed(tmp_path, **changes))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "give the path"),
        ({"stops": []}, "give a DataFrame"),
        ("", "no such file"),
        ("a\0b", "cannot be read"),
    ],
)
def test_what_is_no_feed_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        open_feed(source)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stop_times": "\n" * 2**25}, "limit of 200 times its packed size"),
        ({"extras": [(str(k), "") for k in range(10_000)]}, "limit of 10,000 files"),
        ({"extras": [(f"{k}{'x' * 60_000}", "") for k in range(100)]}, "limit of 10,000 files"),
        ({"method": zipfile.ZIP_BZIP2}, "not packed with Deflate"),
        ({"prefix": "a/", "extras": [("b/stop_times.txt", "")]}, 'several feeds, such as "a" and "b"'),
    ],
)
def test_an_unusable_zip_is_refused_on_opening(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        open_feed(write_zip(tmp_path / "feed.zip", **options))


def test_too_many_bytes_or_rows_are_refused(tmp_path, monkeypatch):
    feed = write_feed(tmp_path)
    monkeypatch.setattr("drt_engine._sources.gtfs.tables.MAX_STOP_TIMES_ROWS", 4)
    assert times(feed)
    monkeypatch.setattr("drt_engine._sources.gtfs.tables.MAX_STOP_TIMES_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        times(feed)
    monkeypatch.setattr("drt_engine._sources.gtfs.archive.MAX_STOP_TIMES_BYTES", 100)
    with pytest.raises(InputError, match=r"stop_times\.txt: \d+ bytes is over the limit"):
        open_feed(feed)


def test_a_zip_that_understates_a_size_is_not_unpacked_beyond_it(tmp_path):
    path = write_zip(tmp_path / "feed.zip", stop_times=more("stop_times") + "\n" * 2**20)
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, 100)
    path.write_bytes(content)
    with pytest.raises(InputError, match="the zip is damaged"):
        times(path)


def test_a_damaged_zip_never_gives_a_traceback_or_other_times(tmp_path):
    path = write_zip(tmp_path / "feed.zip")
    content = path.read_bytes()
    for offset in range(0, len(content), 13):
        path.write_bytes(content[:offset] + b"\xff" + content[offset + 1 :])
        with contextlib.suppress(InputError):
            assert times(path) == ["07:10:00"]
