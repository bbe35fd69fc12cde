"""The arguments with which a caller reports trouble."""

from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.quote import quote
from drt_engine._formats.options import check_options, is_whole, whole
from drt_engine._live.intake.times import in_seconds
from drt_engine._live.ledger import Bus
from drt_engine._model.instance import Instance, Train, later_by, times_of

_DAY = 24 * 3600


def read_bus(instance: Instance, vehicle: str, number: int) -> Bus:
    counts = {kind.id: kind.count for kind in instance.vehicles}
    if not isinstance(vehicle, str) or vehicle not in counts:
        like = closest(vehicle, counts)
        fix = f"did you mean {quote(like)}?" if like else "give the id of a row of the instance's vehicles"
        raise InputError(f"there is no vehicle {quote(vehicle)}; {fix}")
    if not is_whole(number, 1, counts[vehicle]):
        raise InputError(f"there is no {quote(vehicle)} number {quote(number)}; give 1 to {counts[vehicle]}")
    return vehicle, int(number)


def read_delay(seconds: object, least: int = 0) -> int:
    return int(check_options({"seconds": in_seconds(seconds)}, {"seconds": whole(least, _DAY)})["seconds"])


def delayed(train: Train, seconds: object) -> Train:
    late = read_delay(seconds, -_DAY)
    expected = later_by(train, late)
    if not all(0 <= time <= HORIZON for time in times_of(expected).values()):
        raise InputError(
            f"seconds: {late:,} would move train {quote(train.id)} out of the service day; give fewer"
        )
    return expected
