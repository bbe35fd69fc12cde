"""The figures hold what the plans and tables say."""

import io
import math
import subprocess
import sys

import pandas as pd
import pytest
from support.evening import evening

import drt_engine
from drt_engine import InputError
from drt_engine._study.csv_text import encode_csv

plot = pytest.importorskip("drt_engine.plot", exc_type=ImportError)

NOT_MATHS = r"_$\frac{$"  # Matplotlib cannot parse it, and would leave it out of a legend
SPOTS = {
    "D": (0, 0),
    "E": (4, 4),
    "A": (1, 2),
    "B": (2, 2),
    "C": (3, 1),
    "M": (2, 0),
    "N": (0, 4),
    "R1": (1, 3),
}


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure(figsize=(8, 5), layout="constrained").add_subplot()


def texts(ax):
    """Render the figure, and return its words."""
    from matplotlib.text import Text

    ax.figure.savefig(io.BytesIO(), format="png", dpi=40)
    return "\n".join(text.get_text() for text in ax.figure.findobj(Text))


def segments(ax):
    lines = [collection for collection in ax.collections if hasattr(collection, "get_segments")]
    return [[tuple(point) for point in line.round(6)] for group in lines for line in group.get_segments()]


def located(village, position=lambda x, y: {"x": 1000 * x, "y": 1000 * y}):
    for row in (*village["depots"], *village["stops"], *village["stations"], village["requests"][0]):
        row.update(position(*SPOTS[row["id"]]))
    return village


def read(instance, plan):
    return drt_engine.read_plan(plan, drt_engine.read_instance(instance))


def test_the_module_loads_on_first_use_and_names_its_extra():
    code = "import sys, drt_engine; assert 'matplotlib' not in sys.modules; {}drt_engine.plot.route_map"
    subprocess.run([sys.executable, "-c", code.format("")], check=True)
    without = code.format("sys.modules['matplotlib'] = None; ")
    done = subprocess.run([sys.executable, "-c", without], capture_output=True, text=True)
    assert done.stderr.endswith('install it with: pip install "drt-engine[plot]"\n')


def test_the_map_draws_trips_and_walks(village, village_plan, ax):
    assert plot.route_map(read(located(village), village_plan), ax=ax) is ax
    for line in ("DA", "ABM", "MC", "CM", ["R1", "A"]):
        assert [SPOTS[key] for key in line] in segments(ax)
    assert "Church" in texts(ax)


def test_the_map_draws_only_the_chosen_trips(village, village_plan, ax):
    plan = read(located(village), village_plan)
    plot.route_map(plan, trips=[1], ax=ax)
    assert segments(ax) == [[SPOTS["M"], SPOTS["C"]], [SPOTS["C"], SPOTS["M"]]]
    with pytest.raises(InputError, match="trips: 2 is not among the plan's 2 trips"):
        plot.route_map(plan, trips=[2])


def test_degrees_keep_their_shape_even_across_the_date_line(village, village_plan, ax):
    """At 60 degrees north, a degree of longitude is half as long as one of latitude."""
    located(village, lambda x, y: {"lat": 60 + y / 100, "lon": (179.985 + x / 100 + 180) % 360 - 180})
    plot.route_map(read(village, village_plan), ax=ax)
    assert "longitude" in texts(ax)
    assert ax.get_aspect() == pytest.approx(2, rel=0.01)
    assert ax.get_xlim()[1] - ax.get_xlim()[0] < 1


def test_the_map_refuses_places_without_coordinates(village, village_plan):
    with pytest.raises(InputError, match="places have none"):
        plot.route_map(read(village, village_plan))
    located(village)["stops"][1] = {"id": "B"}
    with pytest.raises(InputError, match='there are none for "B"'):
        plot.route_map(read(village, village_plan))


def test_a_large_map_drops_the_stops_names(ax):
    plan = drt_engine.solve(drt_engine.generate(250), iterations=0, workers=1)
    plot.route_map(plan, ax=ax)
    assert [text.get_text() for text in ax.texts] == ["M1"]


def test_the_time_distance_chart_needs_no_coordinates(village, village_plan, ax):
    """Every place is 2 km from the station, where the second trip starts."""
    plan = read(village, village_plan)
    plot.time_distance(plan, ax=ax)
    trip = plan.trips[1]
    assert [(trip.departure, 0), (trip.visits[0].time, 2)] in segments(ax)
    assert [(trip.visits[0].time, 2), (trip.arrival, 0)] in segments(ax)
    assert "07:00" in texts(ax)
    assert "missed" not in texts(ax)
    assert "No trip ends at N" in texts(plot.time_distance(plan, station="N", ax=ax))
    with pytest.raises(InputError, match='no station "X"'):
        plot.time_distance(plan, station="X")


def test_a_missed_train_is_marked(village, village_plan, ax):
    village["trains"][0]["departure"] = "6:50"
    plan = read(village, village_plan)
    plot.time_distance(plan, ax=ax)
    assert [list(line.get_xdata()) for line in ax.lines if line.get_marker() == "x"] == [
        [plan.trips[0].arrival]
    ]


def test_the_map_draws_boardings_drop_offs_holds_and_the_return(village, ax):
    plan = read(*evening(located(village)))
    plot.route_map(plan, ax=ax)
    for line in ("DM", "MABM", "MC", "CE"):
        assert [SPOTS[key] for key in line] in segments(ax)
    marks = {line.get_marker(): line.get_xydata().tolist() for line in ax.lines}
    assert (marks["D"], marks["v"]) == ([[1, 2]], [[2, 2], [3, 1]])
    assert {"hold", "return to the depot", "drop-off"} <= set(texts(ax).splitlines())
    ax.clear()
    assert "return" not in texts(plot.route_map(plan, trips=[0], ax=ax))


def test_the_time_distance_chart_shows_rides_home_holds_and_the_return(village, ax):
    plan = read(*evening(village))
    plot.time_distance(plan, ax=ax)
    (mixed, home), (back,) = plan.trips, plan.returns
    assert [(mixed.visits[1].time - 90, 2), (mixed.visits[1].time, 2)] in segments(ax)
    assert [(home.boarding.time, 0), (home.visits[0].time, 2)] in segments(ax)
    assert [(back.departure, 2), (back.arrival, 2)] in segments(ax)
    assert "train arrives" in texts(ax)
    assert "missed" not in texts(ax)


def test_a_bus_that_leaves_before_its_riders_are_there_is_marked(village, ax):
    instance, stated = evening(village)
    village["trains"][1]["arrival"] = "17:33"  # two minutes from the bus, which leaves at 17:34
    plot.time_distance(read(instance, stated), ax=ax)
    assert [list(line.get_xdata()) for line in ax.lines if line.get_marker() == "x"] == [[63240]]


def test_a_period_leaves_out_the_other_trips(village, ax):
    plan = read(*evening(village))
    words = texts(plot.time_distance(plan, period=("17:30", "18:00"), ax=ax))
    assert "return" in words
    assert "hold" not in words
    assert "No trip calls at M in this period" in texts(plot.time_distance(plan, period=(0, "9:00"), ax=ax))
    for wrong in ("17:00", ("18:00", "17:00"), ("17:00", "six"), (None, None)):
        with pytest.raises(InputError, match="period: "):
            plot.time_distance(plan, period=wrong)


def test_convergence_is_dotted_while_fewer_are_served(village, village_plan, ax):
    plan = read(village, village_plan)
    with pytest.raises(InputError, match="no history"):
        plot.convergence(plan)
    history = tuple(
        drt_engine.Progress(cost=cost, unserved_persons=unserved, iterations=0, seconds=seconds)
        for seconds, cost, unserved in [(1, 50, 2), (2, 90, 0), (3, 80, 0)]
    )
    statistics = drt_engine.Statistics(
        method="auto", seed=0, workers=1, iterations=1, seconds=9, stopped_by="iterations", history=history
    )
    plot.convergence(drt_engine.Plan(plan.instance, 80, plan.trips, (), statistics), ax=ax)
    dotted, solid = ((line.get_linestyle(), line.get_xydata().tolist()) for line in ax.lines[:2])
    assert dotted == (":", [[1, 50], [2, 90]])
    assert solid == ("-", [[2, 90], [3, 80], [9, 80]])


@pytest.fixture
def table(village):
    """With no coach nine persons stay behind, and nine coaches cannot all be used."""
    village["vehicles"].append({"id": NOT_MATHS, "seats": 20})
    village["rules"]["use_all_vehicles"] = True
    return drt_engine.compare(village, vehicles=[0, 1, 9], kind=NOT_MATHS, sync=["hard", "none"], seeds=2)


@pytest.mark.parametrize("saved", [False, True])
def test_the_fleet_line_joins_only_plans_that_serve_as_many(table, ax, saved):
    plot.fleet_comparison(pd.read_csv(io.BytesIO(encode_csv(table))) if saved else table, ax=ax)
    costs = table.query("best and sync == 'hard'")["cost"].tolist()
    line, hollow = (list(line.get_ydata()) for line in ax.lines[:2])
    assert line == pytest.approx([math.nan, costs[1], math.nan], nan_ok=True, abs=1e-3)
    assert hollow == pytest.approx([costs[0], math.nan, math.nan], nan_ok=True, abs=1e-3)
    words = texts(ax)
    assert all(note in words for note in ("hard: 9 unserved", "hard: infeasible", "miss train", NOT_MATHS))


def test_the_sync_bars_hold_the_minutes_and_say_how_trips_were_timed(table, ax):
    plot.sync_comparison(table, ax=ax)
    run = table.query("best and sync == 'none' and vehicles == 1").iloc[0]
    parts = ["walk_minutes", "ride_minutes", "wait_minutes", "walk_minutes", "ride_minutes"]
    assert [bar.get_height() for bar in ax.patches[12:18]] == pytest.approx(
        run[[*parts, "retimed_wait_minutes"]].tolist()
    )
    assert [bool(bar.get_hatch()) for bar in ax.patches[:18]] == [True] * 9 + [False] * 9
    words = texts(ax)
    assert all(
        note in words for note in (f"{run['missed_persons']} miss train", "late as they can", NOT_MATHS)
    )


@pytest.mark.parametrize("draw", ["fleet_comparison", "sync_comparison"])
def test_comparisons_take_any_rows_of_the_table_and_nothing_else(table, ax, draw):
    assert "infeasible" in texts(getattr(plot, draw)(table[table["vehicles"] == 9], ax=ax))
    for wrong in (table[:0], table[["cost"]], None):
        with pytest.raises(InputError, match="table: "):
            getattr(plot, draw)(wrong)


@pytest.mark.parametrize("draw", ["route_map", "time_distance", "convergence"])
def test_names_stay_text_and_an_empty_plan_can_be_drawn(village, ax, draw):
    located(village)["name"] = village["vehicles"][0]["id"] = village["stations"][0]["name"] = NOT_MATHS
    plan = drt_engine.solve(village, workers=1)
    getattr(plot, draw)({NOT_MATHS: plan} if draw == "convergence" else plan, ax=ax)
    assert NOT_MATHS in texts(ax)
    assert ax.get_legend().get_texts()[0].get_text().startswith(NOT_MATHS)
    ax.clear()
    assert texts(getattr(plot, draw)(drt_engine.solve(village | {"requests": []}), ax=ax)).strip()
    with pytest.raises(InputError, match="give a Plan"):
        getattr(plot, draw)("plan.json")
