"""What the labelling knows of an instance."""

from drt_engine._kernels.jit import Array, Matrix, Struct

FAR = 2**40  # seconds or metres where no road leads; a few can be added without overflow


class Request(Struct):
    bit: int
    seats: int
    opens: int
    closes: int
    earliest: int  # arrival
    first_boarding: int
    end_boarding: int
    riding: float  # the cost of a second aboard
    waiting: float  # the cost of a second at the station


class Boarding(Struct):
    """A request at one of its candidate stops."""

    stop: int
    cost: float  # the walk and the wait from the deadline on, less the request's prize


class Place(Struct):
    bit: int  # 0 unless several requests could board here
    # The least over all depots and chains of stops:
    approach_seconds: int
    approach_metres: int


class Network(Struct):
    """The trips of one kind of vehicle that reach one station by one deadline."""

    requests: Array[Request]
    boardings: Array[Boarding]
    places: Array[Place]
    depots: Array[int]
    seconds: Matrix[int]
    metres: Matrix[int]
    quickest: Matrix[int]  # over any chain of stops: a direct leg is no bound without the triangle inequality
    profits: Array[float]  # scratch: what each request could save at most
    counted: Array[float]  # scratch: what a label's bound allows for each request and its seats
    shift_start: int
    deadline: int
    longest: int
    min_metres: int
    max_metres: int
    per_second: float
    per_metre: float
    meets_trains: bool
