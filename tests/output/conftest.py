import pytest
from support.evening import evening


@pytest.fixture
def ruled(village):
    """The village's evening under an operator's rules, and its plan.

    P1 has a wheelchair and takes 60 s to board, out of the 90 s that the bus held at B. The bus reaches the
    station at 17:22 for the 17:27, so after 120 s of transfer and those 60 s, P1 has 120 s on the platform,
    90 s of which are the buffer. H3 has two bikes, takes 45 s, and rides home after a break of two hours.
    """
    _, plan = evening(village)
    village["trains"][1]["arrival"], village["trains"][2]["departure"] = "19:31", "17:27"
    village["requests"][2] |= {"spaces": {"bike": 2}, "boarding_seconds": 45, "max_ride_seconds": 330}
    village["requests"][3] |= {"seats": 0, "spaces": {"wheelchair": 1}, "boarding_seconds": 60}
    village["rules"] |= {"buffer_seconds": 90, "max_ride_seconds": 900}
    village["vehicles"][0] |= {
        "shift": ["16:00", "21:00"],
        "spaces": {"wheelchair": 1, "bike": 3},
        "breaks": [
            {"window": ["16:00", "16:30"], "seconds": 600},
            {"window": ["17:30", "19:30"], "seconds": 7200},
            {"window": ["19:35", "19:52"], "seconds": 600},
            {"window": ["20:30", "21:00"], "seconds": 300},
        ],
    }
    homeward = plan["trips"][1]
    homeward |= {"departure": "19:34", "boarding": {"station": "M", "time": "19:34"}, "arrival": "19:40:15"}
    homeward["visits"][0]["time"] = "19:39"
    plan["returns"][0] |= {"departure": "19:50:15", "arrival": "19:55:15"}
    return village, plan
