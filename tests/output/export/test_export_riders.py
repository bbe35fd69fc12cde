"""The rider table, as CSV and as a workbook."""

import codecs
from datetime import timedelta

import pytest

TOLD = "leave_home_at", "stop", "pickup", "vehicle", "trip", "arrival", "train", "train_departure"


def one_ride(village, village_plan, departure, train, walk):
    """Only R1 rides: 300 s to stop A, then 30 s of dwell and 300 s to the station."""
    village["stations"][0]["transfer_seconds"] = 0
    village["trains"] = [{"id": "T1", "station": "M", "departure": train}]
    village["requests"] = [{"id": "R1", "train": "T1", "stops": {"A": walk}}]
    del village["vehicles"][0]["shift"]
    visit = {"stop": "A", "time": departure + 300, "requests": ["R1"]}
    trip = village_plan["trips"][0] | {"departure": departure, "visits": [visit], "arrival": departure + 630}
    village_plan.update(trips=[trip], unserved=[])


def test_each_rider_is_told_the_journey(exported):
    assert [[row[column] for column in TOLD] for row in exported().riders[:3]] == [
        ["06:48", "A", "06:49", "bus 1", "1", "07:00", "T1", "07:02"],
        ["06:52", "B", "06:54", "bus 1", "1", "07:00", "T1", "07:02"],
        ["07:22", "C", "07:22", "bus 1", "2", "07:28", "T2", "07:32"],
    ]


def test_trips_are_numbered_by_time_whatever_their_order_in_the_plan(exported, village_plan):
    village_plan["trips"].reverse()
    assert [row["trip"] for row in exported().riders] == ["1", "1", "2", ""]


@pytest.mark.parametrize(
    ("departure", "train", "walk", "told"),
    [
        (7 * 3600 + 59, "07:20:59", 61, ["07:03", "07:05", "07:12", "07:20"]),
        (7 * 3600, "07:10:40", 0, ["07:05", "07:05", "07:10", "07:10"]),
        (24 * 3600, "24:15", 600, ["23:55", "24:05", "24:11", "24:15"]),
        (0, "00:15", 400, ["23:58 the day before", "00:05", "00:11", "00:15"]),
    ],
    ids=["odd seconds", "in the train's minute", "past midnight", "before the day"],
)
def test_times_are_rounded_the_safe_way(exported, village, village_plan, departure, train, walk, told):
    """Whoever leaves home as told is at the stop by the minute told, which is not after the bus."""
    one_ride(village, village_plan, departure, train, walk)
    (row,) = exported().riders
    assert [row[column] for column in ("leave_home_at", "pickup", "arrival", "train_departure")] == told


def test_the_unserved_and_the_rejected_are_listed_with_their_causes(exported, village):
    village["rejected"] = [{"id": "R9", "row": 14, "cause": "no such train", "extra": {"phone": "0100"}}]
    *_, unserved, rejected = exported().riders
    assert (unserved["status"], unserved["reason"], unserved["pickup"]) == ("unserved", "too_large", "")
    assert "needs 9 seats" in unserved["detail"]
    shown = [rejected[column] for column in ("request", "status", "row", "detail", "phone")]
    assert shown == ["R9", "rejected", "14", "no such train", "0100"]


def test_the_workbook_has_real_times_also_past_midnight(exported, village, village_plan):
    one_ride(village, village_plan, 25 * 3600, "25:15", 0)
    cell = exported().cell(0, "pickup")
    assert (cell.value, cell.number_format) == (timedelta(hours=25, minutes=5), "[hh]:mm")


def test_the_workbook_is_ready_to_use(exported):
    files = exported()
    assert [cell.value for cell in files.sheet[1]] == list(files.riders[0])
    assert files.sheet.freeze_panes == "B2"
    assert files.sheet.auto_filter.ref == files.sheet.dimensions
    detail = files.cell(3, "detail")
    assert files.sheet.column_dimensions[detail.column_letter].width > len(detail.value)


def test_the_csv_tells_excel_its_encoding(exported):
    content = (exported().folder / "riders.csv").read_bytes()
    assert content.startswith(codecs.BOM_UTF8 + b"request,")
    assert "Praça".encode() in content


def test_extra_columns_keep_their_types_and_never_pass_for_planned_ones(exported, village):
    extra = {"card": "007", "fare": -2.5, "long": 10**17 + 1, "aids": ["ramp"], "paid": True, "Pickup": "x"}
    village["requests"][1]["extra"] = extra
    files = exported()
    titles = ["card", "fare", "long", "aids", "paid", "extra_Pickup"]
    values = ["007", -2.5, "100000000000000001", '["ramp"]', "true", "x"]
    assert [files.cell(1, title).value for title in titles] == values
    assert [files.riders[1][title] for title in titles] == list(map(str, values))
    assert files.riders[0]["card"] == ""


def test_extra_keys_past_the_limit_share_one_column(exported, village):
    village["requests"][0]["extra"] = {f"k{k}": k for k in range(202)}
    row = exported().riders[0]
    assert (row["k199"], row["further_extra"]) == ("199", '{"k200": 200, "k201": 201}')


@pytest.mark.parametrize(
    ("text", "in_csv", "in_workbook"),
    [
        ("=1+1", "'=1+1", "=1+1"),
        ("@x", "'@x", "@x"),
        ("+44 100", "'+44 100", "+44 100"),
        ("{=1+1}", "{=1+1}", "{=1+1}"),
        ("https://example.org", "https://example.org", "https://example.org"),
        ("<r><t>x</r>", "<r><t>x</r>", "<r><t>x</r>"),
        ("\x1b[31m\0", r"\x1b[31m\x00", r"\x1b[31m\x00"),
        ('a,"b"\r\nc', 'a,"b"\nc', 'a,"b"\nc'),
    ],
)
def test_text_stays_text_in_cells_and_headers(exported, village, text, in_csv, in_workbook):
    village["requests"][0] |= {"name": text, "extra": {text: text}}
    files = exported()
    assert files.riders[0]["name"] == files.riders[0][in_csv] == in_csv
    for cell in (files.cell(0, "name"), files.cell(0, in_workbook), files.cell(-1, in_workbook)):
        assert (cell.value, cell.data_type, cell.hyperlink) == (in_workbook, "s", None)


def test_a_text_too_long_for_a_cell_is_visibly_cut(exported, village):
    """Excel counts a character beyond U+FFFF twice, and half of one would be invalid."""
    village["requests"][0]["name"] = "a" + "\U0001f68c" * 20_000
    files = exported()
    assert files.cell(0, "name").value == files.riders[0]["name"] == "a" + "\U0001f68c" * 16_382 + "\u2026"
