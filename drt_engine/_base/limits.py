"""The largest input accepted. The kernels' integer widths and memory use rely on these."""

MAX_REQUESTS = 200_000
MAX_PLACES = 12_000  # two int32 matrices of this size take 1.15 GB
MAX_TRAINS = 1_000_000
MAX_VEHICLES = 200_000
MAX_VEHICLE_KINDS = 10_000
MAX_WALKS = 5_000_000  # request-stop pairs
MAX_PERSONS = 10_000
MAX_SPACE_NAMES = 4  # in an instance, over its requests and vehicles
MAX_SPACES = 10_000  # of one name, in a request or a vehicle
MAX_BREAKS = 50  # for each vehicle
MAX_AMOUNT = 10**9  # seconds, metres, seats and weights: the sum of two still fits an int32
MAX_FIXED_COST = 10**12
MAX_JSON_BYTES = 256 * 2**20  # parsing takes about ten times the file's size in memory
MAX_STREET_BYTES = 128 * 2**20  # packed; as text in an instance they still fit the limit above
MAX_EXTRA_DEPTH = 32  # far below the recursion limit of JSON writers and of pickle
