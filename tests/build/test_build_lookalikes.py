"""Columns whose headers resemble a field's, and fields that are spread over several columns."""

import pytest

from drt_engine import InputError


def said(notes, word):
    return [note for note in notes if word in note]


@pytest.mark.parametrize(
    "cells",
    [
        {"name": "Ann", "Nombre": "Ana"},
        {"name": "Ann", "Customer": "Acme"},
        {"name": "Ann", "Passagers": "Ann et Tom"},
        {"Customer": "88123"},
        {"Desde": "Casa", "Hasta": "Estación"},
        {"Order": "A"},
        {"Código": "A"},
        {"Date (booked)": "2027-03-08"},
        {"Age": "34", "House no": "12", "Seat": "14", "Date of birth": "1980-01-01"},
        {"Created at": "2027-03-01 10:00", "Driver name": "Jim"},
    ],
)
def test_a_column_with_another_meaning_is_carried_along_without_a_warning(build, cells):
    instance, _ = build(cells, cells, strict_columns=True)
    extra = {header: cell for header, cell in cells.items() if header != "name"}
    assert [(row.id, row.persons, row.extra) for row in instance.requests] == [
        ("R1", 1, extra),
        ("R2", 1, extra),
    ]


@pytest.mark.parametrize(
    "cells",
    [{"Passenger": "3"}, {"Fahrgäste": "2 Erwachsene"}, {"Guests": "0"}, {"Adults": "1", "Students": "2"}],
)
def test_what_may_be_a_party_size_is_neither_a_name_nor_passed_over(build, cells):
    instance, notes = build(cells)
    assert [(row.name, row.persons) for row in instance.requests] == [(None, 1)]
    assert said(notes, f'"{list(cells)[-1]}" is not used')


@pytest.mark.parametrize(
    ("cells", "columns", "persons"),
    [
        ({"Erwachsene": 1, "Kinder (6-14)": 2, "Kinder (0-5)": 1}, None, 4),
        ({"Adults": 1, "Children under 5": 2, "Children 5-15": 1}, None, 4),
        ({"Adultes": 2, "Enfants de moins de 12 ans": 1}, None, 3),
        ({"Adults": 2, "Child 1": 7}, None, 2),  # an age
        ({"Adults": 2, "Children": 1, "Children (ages)": 7}, None, 3),
        ({"Adults": 2, "Children (ages 5-15)": 1}, None, 3),
        ({"Adults": 1, "Pupils": 2, "Children": 1}, {"children": ["Pupils", "Children"]}, 4),
        ({"Adults": 1, "Grown-ups": 2}, {"adults": "Grown-ups"}, 2),
        ({"Senior": 0}, None, 1),
        ({"Persons (incl. wheelchair)": 3}, None, 3),
    ],
)
def test_a_party_is_the_sum_of_all_its_parts(build, cells, columns, persons):
    assert build(cells, columns=columns)[0].requests[0].persons == persons


@pytest.mark.parametrize(
    "cell", ["Rider cancelled", "No-show (driver waited)", "用户已取消", "vom Kunden storniert"]
)
def test_a_cancellation_may_be_a_phrase_and_in_any_column_of_statuses(build, cell):
    instance, _ = build(
        {"Status": "paid", "Booking status": cell}, {"Status": "paid", "Booking status": "ok"}
    )
    assert [row.id for row in instance.requests] == ["R2"]


@pytest.mark.parametrize("cell", ["not cancelled", "Cancellation withdrawn", "return cancelled", "未取消"])
def test_a_phrase_that_only_mentions_cancelling_keeps_its_rider(build, cell):
    instance, notes = build({"Status": cell}, {"Status": "ok"})
    assert len(instance.requests) == 2
    assert said(notes, "taken as active")


def test_a_status_may_be_a_code_but_has_one_meaning(build):
    instance, _ = build({"Status": 9}, {"Status": 2}, values={"cancelled": [9], "active": 2})
    assert [row.id for row in instance.requests] == ["R2"]
    with pytest.raises(InputError, match="both cancelled and active"):
        build({}, values={"cancelled": "X", "active": "x"})


def test_inbound_beside_toward_goes_to_the_station_until_it_is_mapped(build):
    instance, notes = build({"toward": "West", "direction": "inbound"})
    assert [(row.train, row.extra) for row in instance.requests] == [("T0800", {"direction": "inbound"})]
    assert said(notes, "--value from_station=WORD")


def test_a_column_that_only_says_return_may_be_the_ticket(build):
    assert said(build({"Journey": "Return"})[1], "is taken as a ride from the station")


def test_a_column_without_a_header_can_be_mapped_by_the_name_in_messages(build):
    assert build({"": 3}, columns={"persons": "column E"})[0].requests[0].persons == 3


@pytest.mark.parametrize("cells", [{"Beginn": "01.01.2025", "Ende": "31.12.2028"}, {"Service": "2027-03"}])
def test_a_vehicles_dates_are_no_shift(build, cells):
    (vehicle,) = build({}, fleet=cells)[0].vehicles
    assert (vehicle.shift, vehicle.extra) == ((0, 172800), cells)


def test_a_remark_in_brackets_is_judged_by_its_field(build):
    fleet = {"Shift start (h)": "6:00", "Cost (EUR per day)": 50, "Trips (max)": 3}
    instance, _ = build({"Latest (hrs)": "07:40", "Telefon": "0711-1230"}, fleet=fleet, strict_columns=True)
    (vehicle,) = instance.vehicles
    assert (vehicle.shift[0], vehicle.fixed_cost, vehicle.max_trips) == (21600, 50, 3)
    assert instance.requests[0].window == (0, 27600)


@pytest.mark.parametrize("header", ["Cost (per month)", "Cost (per vehicle km)", "Cost (EUR/h)"])
def test_a_rate_is_no_fixed_cost(build, header):
    instance, notes = build({}, fleet={header: 2})
    assert instance.vehicles[0].fixed_cost == 0
    assert said(notes, "is not used")


@pytest.mark.parametrize(
    "cells", [{"Slot": "1-2"}, {"Tag": "60311"}, {"Status": "Cancel if raining"}], ids=str
)
def test_cells_that_only_resemble_a_window_a_date_or_a_cancellation_change_nothing_but_are_named(
    build, cells
):
    instance, notes = build(cells)
    assert [(row.window, row.extra) for row in instance.requests] == [((0, 172800), cells)]
    assert said(notes, *cells)
