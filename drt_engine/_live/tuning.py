"""The settings of live operation, with their reasons. It shares `_solver.annealing.tuning` with `solve`."""

FIRST_ROWS = 256  # of the tables, which double when full
LONG_TURN = 0.01  # seconds, after which a call lets those that wait go first; with one more step, under 0.1
DEPARTURES_A_STEP = 24  # of a clock that jumps while other threads call; each takes up to a millisecond
STALE_SECONDS = 120  # by which the clock that a caller has read may lag behind the last one set
MORNING_PACE, DAY_PACE = 100_000, 40_000  # iterations that count as a second on a repeatable day

# One booking
TIME_PRICE = 2.0  # of a bus-second, in seconds of a mean party's ride: later bookings will need the bus
FIRST_HORIZON = 600  # seconds that a request with no deadline is first asked to wait at most; it doubles
OTHER_TRAINS = 2  # named on either side of a train that does not work
TRAINS_TRIED = 40  # on either side, to find those: over an hour of the most frequent line
WAYS_TRIED = 12  # of joining a departed trip, the cheapest first; each takes a check in plain Python
LONGEST_EXTENSION = 3600  # seconds; a departed trip is not asked to run on for longer

# Making room
ROOM_SECONDS = 0.03  # for a booking, so that the caller has an answer within 50 ms
ROOM_ITERATIONS = 3000  # ends it sooner where the plan is small
REPAIR_SECONDS, REPAIR_ITERATIONS = 0.5, 30_000  # a promise is at stake, and it is rare
REPAIR_SWEEPS = 500  # iterations a rider, which end it sooner where the plan is small
REPAIR_TRIES = 3  # of that search, if other calls change its vehicles meanwhile
REPAIR_SQUEEZES = 16  # riders for whom a repair makes room at another time, as a booking does
NEXT_TRAINS = 3  # tried for a rider whose train is cancelled
LONGEST_WAIT = 3600  # seconds at the station beyond the promise, for a rider home who would else be dropped
LONG_RIDE = 3600  # seconds; a rider with no train is at the station within about this of the pickup
ROOM_RIDERS, REPAIR_RIDERS = 150, 600  # on the vehicles that take part; more only dilute the search
BURST = 25  # iterations between looks at whether everybody is served
ROOM_SEEDS = 0.7  # share of ruins that centre on somebody unserved; the rest free time elsewhere
ROOM_TEMPERATURE = 0.5  # in a person's mean bus time; a short search has no time to cool from more
ROOM_PRICE = 12.0  # of an unserved person, likewise; low enough that one can make way for another
ROOM_URGENCY = 0.02  # growth an iteration, so that others give way for a while and are put back elsewhere
SETTLING = 0.15  # share of the time that then undoes what the search has cost the others
IDLE_VEHICLES = 16  # that take part, the nearest first

# Improving
FIRST_ROUND = 0.02  # seconds; rounds grow from here, and start again if their trips change meanwhile
SHORTEST_ROUND = 0.002  # seconds; less would go to setting it up
RIDERS_PER_SECOND = 10_000  # of a round: a short one goes to one part of a large plan
MOST_RIDERS = 1000  # in one round, so that taking over its result is a short turn
