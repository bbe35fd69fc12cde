"""All that it takes to go on with a day. Pickles name this module."""

from typing import NamedTuple

from drt_engine._formats import values
from drt_engine._live.ledger import Ledger
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Trip

MARGIN = values.whole(0, 24 * 3600)


class State(NamedTuple):
    instance: Instance
    ledger: Ledger
    open_trips: list[Trip]  # only in the pickles of the first release, whose ledger lacks them
    seed: int
    repeatable: bool = False
