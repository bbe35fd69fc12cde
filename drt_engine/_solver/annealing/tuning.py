"""The settings that tune method="auto", with their reasons. Fixed sizes stand beside the code they serve.

Prices and temperatures are multiples of one request's mean cost, so none depends on an instance's scale.
"""

from drt_engine._kernels.annealing.tuning import Tuning

# First plan
FIRST_TIME_PRICE = 1.2  # of bus time against riders' time; at zero the first trips leave no bus for the rest

# Ruin
NEIGHBOURS = 40  # about one train's requests; more change nothing
FOCUS = 250  # requests that the ruins stay among for as many iterations, so that the cache holds them
REMOVALS = 7  # insertions an iteration, on average: fewer cannot reshape a duty, more seldom pay
RUIN_SPREAD = 0.5  # by this share they are more when hot than when cold, where small changes are left to make
LONGEST_STRING = 7  # visits from one trip, so that long trips leave room for a second string
SPLIT = 0.75  # share of strings that keep their middle, which lets distant parts of a trip change together
WHOLE_TRIP = 0.01  # share of strings that take a whole trip, the only way to be rid of a full one

# Crowded stops
MOST_SINGLY = 6  # riders taken from one visit to be inserted one by one
PART_OF_VISIT = 0.4  # share of visits that lose only some of their riders, which is how a visit is split
GROUPING = 0.6  # share of iterations that insert groups, where visits are crowded
LEAST_GROUPING = 0.02  # and where they are not yet
GROUP_TEMPERATURE = 0.5  # power of the riders a visit by which they run hotter, as a visit's move costs more

# Recreate
INSERT_NEIGHBOURS = 16  # whose trips are tried, beside those just changed; more cost time and find little
RANDOM_VEHICLES = 3  # tried for a new trip beside those just changed, as free gaps are soon found
FILL_FIRST = 0.15  # share of iterations that open a trip only when none has room, which thins the trips out
BLINK = 0.02  # chance of overlooking a better insertion, so that greed does not repeat itself
TIME_PRICE = 0.7  # of a request's mean bus time, at most: greed would waste the time that later riders need
UNPRICED = 0.4  # share of iterations without that price, which alone can rebuild what was nearly right
TAIL_SWAPS = 4  # tried an iteration; each costs about as much as scanning one trip
TAIL_TEMPERATURE = 0.6  # of the temperature: a swap that costs a little lets the next ruin mend two duties
FORESIGHT = 0.7  # share of their usual cost that riders count for in advance, so that lost causes end early

# Where each vehicle makes one trip, trips are longer and no duty has to be reshaped
SINGLE_TRIP_REMOVALS = 9  # so that a ruin still reaches several trips
SINGLE_TRIP_INSERT_NEIGHBOURS = 24  # as more of them share a trip
SINGLE_TRIP_FORESIGHT = 0.2  # what a rider adds to a long trip varies too much to count on
SINGLE_TRIP_HOT = 0.75  # only duties need more

# Whole days with several trips a bus
DAY_REMOVALS = 10  # so that a ruin reaches riders of both directions
DAY_HOT = 2.2  # a trip that serves both directions is held in place by two trains
UNTIMED_HOT, UNTIMED_TIME_PRICE = 0.7, 0.3  # where no wait counts, shifting a duty in time costs nothing
UNTIMED_ROUND = 50  # but windows make it slow to take its shape

# Rules that greedy insertion handles badly
SMALL = 12  # requests up to which iterations are so cheap that half of them can be thorough
THOROUGH, THOROUGH_WHEN_SMALL = 0.002, 0.5  # share of iterations that trust no bound and try every vehicle
THOROUGH_BLINK = 0.5  # at most; high enough to reach plans that only several poor insertions lead to
SHARING, SHARING_WHEN_SMALL = 0.02, 0.3  # share that open a shared trip, where somebody cannot ride alone
SOFT_MILEAGE = 0.7  # share that may pass through trips below the minimum mileage
SHORTFALL_PENALTY = 4.0  # at most, for such a trip; drawn afresh each time, as no one price suits all

# Full buses: seats in excess have a price, so that riders can change places one at a time
EXCESS_SHARE = 0.6  # share of iterations that may end with seats in excess; the rest find valid plans
EXCESS_UNTIL = 0.9  # share of a round, after which the price rises until none is left
FIRST_EXCESS_PENALTY = 1.5  # for a request's mean seats; near where the price settles
EXCESS_PENALTY_STEP = 1.15  # its change at each temperature: quick enough to follow the cooling
MOST_WITH_EXCESS = 1000  # requests beyond which some trip would always be overfull

# Too few buses: a first phase prices bus time, in multiples of a person's mean bus time
UNSERVED_SEEDS = 0.2  # share of ruins that centre on an unserved request
RETRIES, SERVING_RETRIES = 6, 12  # unserved requests tried again an iteration; each failure is a full scan
EJECTION_PAUSE = 8.0  # iterations for each insertion of a failed chain, so that hopeless ones cost little
SERVING_EJECTION_PAUSE = 100.0  # in that phase, where nearly all fail and its own moves trade riders
PATIENCE = 0.02  # share of the budget without a gain, after which those left count as a shortage
PATIENT_SWEEPS = 8  # and iterations a request, which a short budget takes longer over
SERVING = 0.9  # share of the budget by which serving more gives way to lowering the cost
REAL_COST_SHARE = 0.1  # what the real cost weighs against bus time: enough to break ties
SERVING_PRICE = 5.0  # of an unserved person: low enough to trade one for another
SERVING_REMOVALS = 6  # many small ruins trade more riders than a few large ones
SERVING_HOT = 4.5  # near that price, so that whole trips come and go
SERVING_COLD = 0.75  # no colder, as the growing urgency keeps changing what is best
FEWEST_SERVING_SWEEPS = 20  # iterations a request, below which the phase does not repay its set-up
SERVING_SWEEPS = (
    100  # iterations a request that that temperature needs to cool from; with fewer it is lowered
)
SERVING_FILL_FIRST = 0.8  # a new trip takes much bus time
SERVING_NEIGHBOURS = 100  # several trains' requests, as room is made by shifting whole duties
MOST_WIDENED = 5000  # requests up to which finding that many neighbours is worth its time
URGENCY_GROWTH = 1.0  # over the phase, for a request that stays unserved, so that easier ones give way

# Dear vehicles: see `fewest_vehicles`
DEAR = 0.4  # a fixed cost, in running costs of the mean vehicle, from which the fleet is shrunk first
SHRINKING = 0.4  # share of the budget that this may take
FIRST_SHRINKING_SWEEPS = 10  # iterations a request for one try; most vehicles go in far fewer
SHRINKING_HOT = 2.0  # for a try of full length; half that of too few buses, as all have to be served
HOPELESS = 0.25  # share of a mean vehicle's persons still unserved, at which a longer try is not worth it

# A fleet with no time to spare, whether it is short or has been shrunk
TIGHT_SWEEPS = 15  # iterations a request that it takes to serve everybody, from which a fleet counts as such
TIGHT_GROUPING = TIGHT_GROUP_TEMPERATURE = 1.5  # single riders are stuck
TIGHT_REMOVALS, TIGHT_LONGEST_STRING = 13, 12  # a smaller ruin frees too little time for anything to change
TIGHT_HOT, TIGHT_FORESIGHT = 1.6, 0.3  # good plans lie far apart, behind ruins that look hopeless at first
TIGHT_WHOLE_TRIP = 0.08  # another set of trips is reached only by giving one up

# Fixed costs and mixed fleets: see `fleet_size`
REPLACEMENT = 0.5  # riders an iteration, on average, taken off to try other vehicles; a tenth of the time
FIRST_TRIP_PENALTY = 0.5  # share of the fixed cost that a vehicle's trips pay at first; most go for less
TRIP_PENALTY_STEP = 1.25  # its rise at each temperature, which leaves the search time to find them a place
OVERPAYMENT = 1.5  # penalties overstate the loss, as the plan recovers; this many fixed costs end a try
VEHICLES_PER_PENALISED = 15  # one of so many vehicles is penalised at a time, so they seldom compete for room
FLEET_SIZING_UNTIL = 0.6  # share of a round; later the duties are too cold to reshape

# Annealing
HOT = 1.3  # duties take their shape a little below this
COLD = 0.018  # and single trips near this
CHANCE, CHANCE_WHEN_SMALL = 0.1, 1.0  # share of the threshold that is drawn; a steady one wastes less time
COOLING_POWER = 3.0  # of the share of the round that is left: most time goes to the middle temperatures
SWEEPS = 100  # iterations a request that the full temperature needs to cool from; with fewer it is lowered
STEPS = 100  # temperatures in a round; more change nothing
SHORTEST_STEP = 50  # iterations, below which Python's share would show
ROUND = 3  # iterations for each pair of requests, after which a new round gains more than a longer one
ROUND_GROWTH = 1.15  # from one round to the next, in case that is too short
FEWEST_ROUNDS = 2.5  # with room for fewer, one long round is better
REHEAT = 4.0  # every second round starts this much hotter, to move riders between distant clusters
ITERATIONS_PER_REQUEST = 400  # with no limit given: 0.1 s for 25 requests, seconds for hundreds
MOST_ITERATIONS = 3_000_000  # with no limit given: about half a minute

# With no limit given, the search has converged when several rounds in a row end at the best plan's cost
AGREEING_ROUNDS = 3
AGREEMENT = 1e-4  # the share of the running cost by which they may differ
FIRST_TRIAL = 1 / 64  # of the budget, for the first such round. Each is twice as long, until two disagree
SHORTEST_TRIAL = 1000  # iterations, below which rounds can agree on a poor plan

# From a given plan
WARM = 0.15  # of the usual temperature: enough to move riders, too little to undo the duties
REFINING_SWEEPS = 200  # iterations a request at that temperature, after which a hot round gains more

# Several workers
FEWEST_TO_SHARE = 40  # requests, below which changes clash so often that racing gains more
SHARERS, REQUESTS_PER_SHARER = (
    4,
    50,
)  # workers who share a plan before it is split; if it cannot be, some more
SYNCHRONISATIONS = 10  # times a round that racing workers go on from the best one's plan
PART_REQUESTS = 250  # the least for a worker's part of a plan; smaller ones hide too many moves
PART_VEHICLES = 10  # likewise
PART_SWEEPS = 2  # iterations a request between splits, to repay the splitting
FEWEST_SPLITS = 20  # whatever that costs, as each is one temperature


def new_tuning(requests: int, all_ride_alone: bool) -> Tuning:
    """What is known before the first plan. `auto` sets what depends on it."""
    small = requests <= SMALL
    return Tuning(
        unit=1.0,
        hot=HOT,
        round=ROUND,
        chance=CHANCE_WHEN_SMALL if small else CHANCE,
        focus=FOCUS,
        ruin_scale=1.0,
        foresight=FORESIGHT,
        tail_temperature=TAIL_TEMPERATURE,
        removals=REMOVALS,
        longest_string=LONGEST_STRING,
        split=SPLIT,
        whole_trip=WHOLE_TRIP,
        most_singly=MOST_SINGLY,
        part_of_visit=PART_OF_VISIT,
        grouping=GROUPING,
        least_grouping=LEAST_GROUPING,
        ejection_pause=EJECTION_PAUSE,
        group_temperature=GROUP_TEMPERATURE,
        ruin_neighbours=min(NEIGHBOURS, requests),
        insert_neighbours=min(INSERT_NEIGHBOURS, requests),
        random_vehicles=RANDOM_VEHICLES,
        fill_first=FILL_FIRST,
        blink=BLINK,
        unpriced=UNPRICED,
        tail_swaps=TAIL_SWAPS,
        thorough=THOROUGH_WHEN_SMALL if small else THOROUGH,
        thorough_blink=THOROUGH_BLINK,
        sharing=SHARING_WHEN_SMALL if small else 0.0 if all_ride_alone else SHARING,
        soft_mileage=SOFT_MILEAGE,
        shortfall_penalty=SHORTFALL_PENALTY,
        unserved_seeds=UNSERVED_SEEDS,
        retries=RETRIES,
    )


def tighten(settings: Tuning) -> None:
    """Suit the ruins to a fleet with no time to spare."""
    settings.grouping, settings.group_temperature = TIGHT_GROUPING, TIGHT_GROUP_TEMPERATURE
    settings.removals, settings.longest_string = TIGHT_REMOVALS, TIGHT_LONGEST_STRING
    settings.whole_trip = TIGHT_WHOLE_TRIP
    settings.hot, settings.chance = max(settings.hot, TIGHT_HOT), 1.0
    settings.foresight = min(settings.foresight, TIGHT_FORESIGHT)
