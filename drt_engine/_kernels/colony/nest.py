"""Steps 1 to 5: one colony's ants, one after another. It can pause between any two trips."""

import math

from drt_engine._kernels.chance import below, uniform
from drt_engine._kernels.colony.ant import Ant
from drt_engine._kernels.colony.moves import choose_edge
from drt_engine._kernels.colony.routes import build_trip
from drt_engine._kernels.colony.trails import lay_initial, note_best, update_globally
from drt_engine._kernels.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.roster import Roster, beats, clear, save
from drt_engine._kernels.runtime import Int32, Struct, Table, kernel

HOPEFUL_ANTS = 0.05
"""Their share. Only they find the trips that go round a missing road, but elsewhere they waste their walk."""

LEAST_PATIENCE, MOST_PATIENCE = 0.7, 4.0
"""In mean costs of a person. With less, most trips are single rides; with more, buses fill up anyway."""

LOST_PERSON = 5.0
"""What an unserved person or an idle vehicle adds to a plan's value f, in mean costs of a served person."""


class Nest(Struct):
    ant: Ant
    best: Roster
    best_edges: Table[Int32]  # the paper's T_bs, laid out as `Ant.edges`
    ants: int
    q0: float
    # What there is to serve, and to serve it with.
    requests: int
    persons: int
    seats: int
    fleet_trips: int
    fleet_seats: float
    waves: int
    # Where it has got to.
    iteration: int  # how many are done; -1 until the nearest-neighbour plan is
    finished: int  # ants in this iteration
    wave: int
    waves_left: int  # 0 between two ants


@kernel
def mean_cost(roster: Roster) -> float:
    return roster.cost / max(roster.served, 1)


@kernel
def value_of(nest: Nest) -> float:
    """The best plan's f: its cost, raised for what it leaves undone."""
    best = nest.best
    return best.cost + LOST_PERSON * mean_cost(best) * (nest.persons - best.served + best.idle)


@kernel
def reset_ant(nest: Nest) -> None:
    ant = nest.ant
    clear(ant.routing)
    for request in range(len(ant.edges)):
        ant.edges[request], ant.tried[request] = NONE, False
    ant.unvisited, ant.unseated = nest.requests, nest.seats
    ant.spare_trips, ant.spare_seats = nest.fleet_trips, nest.fleet_seats
    nest.wave, nest.waves_left = 0, nest.waves


@kernel
def send_ant(nest: Nest) -> int:
    """Step 2.1: place a new ant at any request. Returns the edge that leads there from its wave.

    The very first ant is the nearest-neighbour method: it starts at the first wave, and never draws.
    """
    ant, first_edge, first_wave = nest.ant, nest.ant.graph.first_edge, len(nest.ant.edges)
    reset_ant(nest)
    if nest.iteration < 0:
        ant.q0, ant.hopeful, ant.patience, ant.walk_share = 1.0, False, IMPOSSIBLE, 0.0
        return first_edge[first_wave]
    ant.q0, ant.hopeful = nest.q0, uniform(ant.chance) < HOPEFUL_ANTS
    ant.walk_share = uniform(ant.chance) ** 2  # mostly small, as short legs leave room for more riders
    spread = math.pow(MOST_PATIENCE / LEAST_PATIENCE, uniform(ant.chance))
    ant.patience = LEAST_PATIENCE * spread * mean_cost(nest.best)
    edge = first_edge[first_wave] + below(ant.chance, nest.requests)
    while first_edge[first_wave + nest.wave + 1] <= edge:
        nest.wave += 1
    return edge


@kernel
def welcome_ant(nest: Nest) -> None:
    """Steps 4 and 5, once an ant has its plan."""
    ant = nest.ant
    if beats(ant.routing, nest.best):
        save(ant.routing, nest.best)
        for request in range(len(ant.edges)):
            nest.best_edges[request] = ant.edges[request]
        if nest.iteration < 0:
            lay_initial(ant.trails, value_of(nest))
        note_best(ant.trails, value_of(nest))
    nest.finished += 1
    if nest.iteration < 0 or nest.finished == nest.ants:
        update_globally(ant.trails, nest.best_edges)
        nest.iteration, nest.finished = nest.iteration + 1, 0


@kernel
def march(nest: Nest, moves: int, iterations: int) -> int:
    """Go on for about `moves` moves of an ant, or until `iterations` are done. Returns the moves made."""
    ant, made = nest.ant, 0
    while made < moves and nest.iteration < iterations:
        if nest.waves_left == 0:
            edge = send_ant(nest)
        else:
            edge = choose_edge(ant, len(ant.edges) + nest.wave) if ant.spare_trips > 0 else NONE
        made += 1
        if edge != NONE:
            made += build_trip(ant, edge)
        else:
            nest.wave, nest.waves_left = (nest.wave + 1) % nest.waves, nest.waves_left - 1
            if nest.waves_left == 0:
                welcome_ant(nest)
    return made
