"""Steps 1 to 5: one colony's ants, one after another. It can pause between any two trips."""

import math

from drt_engine._kernels.colony.ant import Ant
from drt_engine._kernels.colony.moves import choose_start
from drt_engine._kernels.colony.routes import build_trip
from drt_engine._kernels.colony.tracing import trace
from drt_engine._kernels.colony.trails import lay_initial, note_best, update_globally
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import below, uniform
from drt_engine._kernels.core.solution import Solution, beats, clear, save
from drt_engine._kernels.jit import Array, Int32, Struct, kernel

EXPLORING_ANTS = 0.05
"""Their share. Only they find the trips that go round a missing road, but elsewhere they waste their walk."""

LEAST_MARGINAL_LIMIT, MOST_MARGINAL_LIMIT = 0.7, 4.0
"""In mean costs of a person. With less, most trips are single rides; with more, buses fill up anyway."""

RETRIES = 5
"""Trips that an ant may take back. Where the buses must be nearly full, they double its time."""

LOST_PERSON = 1000.0
"""What an unserved person or an idle vehicle adds to a plan's value f, in mean costs of a served person.

It stands for the paper's large number M, as its model has no such plans. Larger values change little.
"""


class ColonyState(Struct):
    ant: Ant
    best: Solution
    best_edges: Array[Int32]  # the paper's T_bs, laid out as `Ant.edges`
    waits: bool  # for the local search, once an iteration's ants have finished
    leader: Solution  # the best plan of those ants, if it waits
    ants: int
    q0: float
    # What there is to serve, and to serve it with.
    requests: int
    persons: int
    seats: int
    fleet_trips: int
    fleet_seats: float
    buses_return: bool
    waves: int
    # Where it has got to.
    has_plan: bool  # the nearest-neighbour plan, which comes before the first iteration
    iteration: int  # how many are done
    finished: int  # ants in this iteration
    wave: int
    walking: bool  # an ant is on its way
    starts_anywhere: bool  # or else it starts each further trip nearest to the station
    waves_left: int


@kernel
def mean_cost(solution: Solution) -> float:
    return (solution.running_cost + solution.fixed_cost) / max(solution.served, 1)


@kernel
def value_of(state: ColonyState) -> float:
    """The best plan's f: its cost, raised for what it leaves undone."""
    best = state.best
    return (
        best.running_cost
        + best.fixed_cost
        + LOST_PERSON * mean_cost(best) * (state.persons - best.served + best.idle)
    )


@kernel
def reset_ant(state: ColonyState) -> None:
    ant = state.ant
    clear(ant.routing)
    for request in range(len(ant.edges)):
        ant.edges[request], ant.tried[request] = NONE, False
    ant.unvisited, ant.unseated = state.requests, state.seats
    ant.spare_trips, ant.spare_seats = state.fleet_trips, state.fleet_seats
    state.walking, state.wave, state.waves_left = True, 0, state.waves


@kernel
def start_ant(state: ColonyState) -> int:
    """Step 2.1: place a new ant at any request. Returns the edge that leads there from its wave.

    The very first ant is the nearest-neighbour method: it starts at the first wave, and never draws.
    """
    ant, first_edge, first_wave = state.ant, state.ant.graph.first_edge, len(state.ant.edges)
    reset_ant(state)
    # Where buses run again, a trip that ends far out wastes time that later riders need.
    state.starts_anywhere = state.has_plan and (not state.buses_return or below(ant.rng, 2) == 0)
    if not state.has_plan:
        ant.q0, ant.exploring, ant.marginal_limit, ant.walk_share = 1.0, False, IMPOSSIBLE, 0.0
        ant.mixing, ant.retries = 1.0, 0
        return first_edge[first_wave]
    ant.q0, ant.exploring = state.q0, uniform(ant.rng) < EXPLORING_ANTS
    ant.mixing, ant.retries = uniform(ant.rng), RETRIES
    ant.walk_share = uniform(ant.rng) ** 2  # mostly small, as short legs leave room for more riders
    spread = math.pow(MOST_MARGINAL_LIMIT / LEAST_MARGINAL_LIMIT, uniform(ant.rng))
    ant.marginal_limit = LEAST_MARGINAL_LIMIT * spread * mean_cost(state.best)
    edge = first_edge[first_wave] + below(ant.rng, state.requests)
    while first_edge[first_wave + state.wave + 1] <= edge:
        state.wave += 1
    return edge


@kernel
def keep_plan(state: ColonyState) -> None:
    """Make the ant's plan the best so far."""
    ant = state.ant
    save(ant.routing, state.best)
    for request in range(len(ant.edges)):
        state.best_edges[request] = ant.edges[request]
    if not state.has_plan:
        lay_initial(ant.trails, value_of(state))
    note_best(ant.trails, value_of(state))


@kernel
def end_iteration(state: ColonyState) -> None:
    """Steps 4 and 5."""
    update_globally(state.ant.trails, state.best_edges)
    state.iteration, state.finished = state.iteration + 1, 0


@kernel
def finish_ant(state: ColonyState) -> None:
    routing = state.ant.routing
    if beats(routing, state.best):
        keep_plan(state)
    if state.waits and (state.finished == 0 or beats(routing, state.leader)):
        save(routing, state.leader)
    state.finished += state.has_plan
    if state.finished == state.ants and not state.waits:
        end_iteration(state)
    state.has_plan, state.walking = True, False


@kernel
def learn(state: ColonyState) -> None:
    """Take a plan that was loaded into the ant's routing as if the ant had walked it."""
    ant = state.ant
    if beats(ant.routing, state.best):
        save(ant.routing, state.best)
        trace(ant, state.best)
        keep_plan(state)


@kernel
def run_ants(state: ColonyState, moves: int, iterations: int) -> int:
    """Go on for about `moves` moves of an ant, until `iterations` are done, or until the colony waits.

    Returns the moves made.
    """
    ant, made = state.ant, 0
    while (
        made < moves and state.finished < state.ants and (state.iteration < iterations or not state.has_plan)
    ):
        if not state.walking:
            edge = start_ant(state)
        else:
            edge = choose_start(ant, state.wave, state.starts_anywhere) if ant.spare_trips > 0 else NONE
        made += 1
        if edge != NONE:
            made += build_trip(ant, edge)
        else:
            state.wave, state.waves_left = (state.wave + 1) % state.waves, state.waves_left - 1
            if state.waves_left == 0:
                finish_ant(state)
    return made
