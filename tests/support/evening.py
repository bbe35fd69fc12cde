"""The village's evening, with a plan that has everything a morning lacks.

The first trip meets a train, swaps riders at A, holds 90 s at B and brings a rider back. Four persons ride
in five seats, on a bus of four. The second starts at the station and ends at C, and the return follows.
"""


def evening(village):
    """Changes the village, and returns it with the plan."""
    home = {"direction": "from_station"}
    village["trains"] = [
        {"id": "A1", "station": "M", "arrival": "17:02:30"},
        {"id": "A2", "station": "M", "arrival": "17:32"},
        {"id": "T1", "station": "M", "departure": "17:24:30"},
    ]
    village["requests"] = [
        {"id": "H1", "persons": 2, "train": "A1", "stops": {"A": 61}, **home},
        {"id": "H2", "seats": 2, "train": "A1", "stops": {"B": 0}, **home},
        {"id": "H3", "train": "A2", "stops": {"C": 120}, **home},
        {"id": "P1", "train": "T1", "stops": {"A": 30}},
    ]
    village["vehicles"][0] |= {"shift": ["16:00", "18:00"], "end_depot": "E"}
    village["rules"]["max_hold_seconds"] = 120
    bus = {"vehicle": "bus", "number": 1}
    mixed = {
        "origin": "D",
        "departure": "16:59:30",
        "boarding": {"station": "M", "time": "17:04:30"},
        "visits": [
            {"stop": "A", "time": "17:09:30", "requests": ["P1", "H1"]},
            {"stop": "B", "time": "17:16:30", "requests": ["H2"]},
        ],
        "station": "M",
        "arrival": "17:22:00",
    }
    homeward = {
        "origin": "M",
        "departure": "17:34:00",
        "boarding": {"station": "M", "time": "17:34:00"},
        "visits": [{"stop": "C", "time": "17:39:00", "requests": ["H3"]}],
        "arrival": "17:39:30",
    }
    back = {"origin": "C", "departure": "17:39:30", "depot": "E", "arrival": "17:44:30"}
    return village, {"trips": [bus | mixed, bus | homeward], "returns": [bus | back]}
