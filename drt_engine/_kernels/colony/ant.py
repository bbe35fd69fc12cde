"""An ant on its way: the plan that it has so far, and the trip that it is growing."""

from drt_engine._kernels.colony.labels import StopChoice
from drt_engine._kernels.colony.trails import Graph, Trails
from drt_engine._kernels.core.rng import Rng
from drt_engine._kernels.core.routing import Routing, Trip
from drt_engine._kernels.jit import Array, Int32, Struct

# The rows of `Ant.drafts`: the trip as it is, with a request on trial, and with the best move found.
SO_FAR, ON_TRIAL, NEXT = 0, 1, 2


class Ant(Struct):
    routing: Routing
    graph: Graph
    trails: Trails
    rng: Rng
    q0: float
    alpha: float
    beta: float
    ends_early: bool  # may end any trip while more riders fit, and not only for idle vehicles' sake
    # The whole walk.
    edges: Array[Int32]  # by request: the edge that led to it, or NONE while it is unvisited
    tried: Array[bool]  # by request: a trip has been started from it
    unvisited: int
    unseated: int  # the seats that they need
    spare_trips: int  # that the fleet may still run
    spare_seats: float  # on those trips
    retries: int  # trips that it may still take back, for leaving more riders than the others can seat
    marginal_limit: float  # the most that a person may add to a trip's cost, if the trip may end early
    walk_share: float  # what walking counts against driving, for provisional stops
    mixing: float  # the share of its trips that take riders of any train that suits
    exploring: bool  # draws its provisional stops, and walks on past a pickup that no bus could start at
    # The trip.
    choice: StopChoice  # its requests, at provisional stops until the DP has run
    drafts: Array[Trip]
    candidate: int  # of the NEXT draft
    only_due: int  # when the train of all its riders is due, or NONE if it mixes trains
    vehicle: int
    following: int  # the trip that it runs ahead of, or NONE
    others_idle: int  # vehicles that have to be used after it
    valid: int  # how many of its riders, from the station back, are known to make a valid trip
    stamp: int  # counts trips
    stamps: Array[int]  # by place: the last trip to visit it
