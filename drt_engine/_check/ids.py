"""Whether a plan names only what exists, and each request once."""

from collections import Counter
from collections.abc import Iterator, Sequence

from drt_engine._base.quote import quote
from drt_engine._check.verdict import Violation
from drt_engine._model.ids import unknown_ids
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Return, Trip, Unserved


def wrong_ids(
    lookup: Lookup, trips: Sequence[Trip], unserved: Sequence[Unserved], returns: Sequence[Return]
) -> Iterator[Violation]:
    return (Violation("unknown_id", *found) for found in unknown_ids(lookup, trips, unserved, returns))


def miscounted_requests(lookup: Lookup, served: Counter[str], unserved: Counter[str]) -> Iterator[Violation]:
    for key in lookup.requests:
        listed = served[key] + unserved[key]
        if listed == 0:
            message = f"request {quote(key)} is neither in a visit nor among the unserved"
            yield Violation("missing_request", message, request=key)
        elif listed > 1:
            message = (
                f"request {quote(key)} is listed {listed} times: "
                f"{served[key]} in visits and {unserved[key]} among the unserved"
            )
            yield Violation("duplicate_request", message, request=key)
