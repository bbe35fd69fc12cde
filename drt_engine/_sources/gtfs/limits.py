"""The largest feed accepted. Each is several times what a national feed needs."""

MAX_STOP_TIMES_BYTES = 8 * 2**30
MAX_STOP_TIMES_ROWS = 100_000_000
MAX_TABLE_BYTES = 2**30  # the other tables, whose text is held in memory
MAX_TABLE_ROWS = 20_000_000
MAX_LINE_BYTES = 2**20
MAX_COLUMNS = 200
MAX_MEMBERS = 10_000  # files in a zip or a folder
MAX_PACKING = 200  # unpacked size over packed size; timetables reach about 30, zip bombs 1,000
MAX_DEPARTURES = 1_000_000  # a few rows of frequencies.txt can stand for any number
MAX_MESSAGE_BYTES = 2**28  # of GTFS-Realtime
