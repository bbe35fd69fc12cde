"""Exit statuses other than 0. Scripts rely on them."""

BROKEN_RULE = 1
BAD_INPUT = 2  # also click's own, for a wrong option
INFEASIBLE = 3
INTERRUPTED = 130
