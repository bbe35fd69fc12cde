from benchmarks import colony
from benchmarks.paper_maps import FEEDER, paper_map


def test_each_instance_gets_a_row_with_and_without_pheromone(capsys):
    colony.main([str(FEEDER / "paper-5.json"), "--maps", "1", "--seeds", "2", "--iterations", "3"])
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert [row[:3] for row in rows[:2]] == [["| paper-5", "on", "2 of 2"], ["| paper-5", "off", "2 of 2"]]
    assert [row[0] for row in rows[2:]] == ["| 1 random maps"] * 2
    assert all(float(row[4]) > 0 for row in rows[:2])


def test_random_maps_have_the_papers_demand_and_fleets():
    maps = [paper_map(seed) for seed in range(3)]
    assert [instance.vehicles[0].count for instance in maps] == [3, 4, 5]
    assert {sum(request.persons for request in instance.requests) for instance in maps} == {101}
    assert paper_map(0).stops == maps[0].stops != paper_map(3).stops
