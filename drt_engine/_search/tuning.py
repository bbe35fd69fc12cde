"""Every setting of method="auto", with its reason. Prices and temperatures are in requests' costs."""

from drt_engine._kernels.improve.tuning import Tuning

# Ruin
NEIGHBOURS = 64  # about two trains' requests, so that a ruin can reach the trips before and after
REMOVALS = 8  # requests an iteration, on average: fewer cannot reshape a duty, more seldom pay
LONGEST_STRING = 10  # from one trip, so that long trips leave room for a second string
SPLIT = 0.3  # share of strings that keep their middle, which lets distant parts of a trip change together
WHOLE_TRIP = 0.05  # share of strings that take a whole trip, the only way to be rid of a full one
ADJACENT_TRIP = 0.05  # chance of ruining the vehicle's next or previous trip too, to move time between them

# Recreate
INSERT_NEIGHBOURS = 40  # whose trips are tried: about one train's requests
RANDOM_VEHICLES = 2  # tried for a new trip beside those just changed, as free gaps are soon found
FILL_FIRST = 0.1  # share of iterations that open a trip only when none has room, which thins the trips out
BLINK = 0.02  # chance of overlooking a better insertion, so that greed does not repeat itself
TAIL_SWAPS = 2  # tried an iteration; each costs about as much as scanning one trip

# Rules that greedy insertion handles badly
SMALL = 12  # requests up to which iterations are so cheap that half of them can be thorough
THOROUGH, THOROUGH_WHEN_SMALL = 0.002, 0.5  # share of iterations that trust no bound and try every vehicle
THOROUGH_BLINK = 0.5  # at most; high enough to reach plans that only several poor insertions lead to
SHARING, SHARING_WHEN_SMALL = 0.02, 0.3  # share that open a shared trip, where somebody cannot ride alone
SOFT_MILEAGE = 0.7  # share that may pass through trips below the minimum mileage
SHORTFALL_PRICE = 4.0  # at most, for such a trip; drawn afresh each time, as no one price suits all

# Unserved requests
UNSERVED_SEEDS = 0.3  # share of ruins that centre on one
RETRIES = 6  # tried again an iteration; each failure costs a full scan
TRIAL = 0.03  # share of the budget after which those still unserved count as a shortage of buses
SERVING = 0.6  # share of the budget by which serving more gives way to lowering the cost
FADE = 0.1  # what the real cost weighs against bus time meanwhile: enough to break ties
SERVING_PRICE = (
    3.0  # of an unserved person meanwhile, in bus time a person: low enough to trade one for another
)
SERVING_HEAT = 0.5  # held steady, as the growing urgency keeps changing what is best
URGENCY_GROWTH = 0.002  # for each iteration spent unserved

# Annealing
HOT, COLD = 0.6, 0.01  # duties take their shape near the first, and single trips near the second
STEPS = 100  # temperatures in a round; more change nothing
FIRST_ROUND = 30  # iterations for each pair of requests, after which a round has settled and reheats
MEETINGS = 10  # times a round that all workers go on from the best one's plan
ITERATIONS_PER_REQUEST = 500  # with no limit given: 0.1 s for 25 requests, seconds for hundreds
MOST_ITERATIONS = 2_000_000  # with no limit given: about a minute


def new_tuning(requests: int, all_ride_alone: bool) -> Tuning:
    small = requests <= SMALL
    return Tuning(
        unit=1.0,
        removals=REMOVALS,
        longest_string=LONGEST_STRING,
        split=SPLIT,
        whole_trip=WHOLE_TRIP,
        adjacent_trip=ADJACENT_TRIP,
        ruin_neighbours=min(NEIGHBOURS, requests),
        insert_neighbours=min(INSERT_NEIGHBOURS, requests),
        random_vehicles=RANDOM_VEHICLES,
        fill_first=FILL_FIRST,
        blink=BLINK,
        tail_swaps=TAIL_SWAPS,
        thorough=THOROUGH_WHEN_SMALL if small else THOROUGH,
        thorough_blink=THOROUGH_BLINK,
        sharing=SHARING_WHEN_SMALL if small else 0.0 if all_ride_alone else SHARING,
        soft_mileage=SOFT_MILEAGE,
        shortfall_price=SHORTFALL_PRICE,
        unserved_seeds=UNSERVED_SEEDS,
        retries=RETRIES,
    )
