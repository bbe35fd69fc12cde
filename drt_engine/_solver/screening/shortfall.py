"""What the fleet lacks for a party that fits no vehicle, in words."""

from drt_engine._base.quote import quote
from drt_engine._base.text import counted
from drt_engine._model.instance import Request, Vehicle
from drt_engine._solver.screening.needs import Room, room_of
from drt_engine._solver.screening.phrases import listed


class Shortfall:
    def __init__(self, vehicles: tuple[Vehicle, ...]) -> None:
        self._fleet = [vehicle for vehicle in vehicles if vehicle.count]
        self._sentences: dict[tuple[tuple[str, ...], Room], str] = {}

    def of(self, request: Request) -> str:
        names = tuple(sorted(name for name, count in request.spaces.items() if count))
        key = names, room_of(request, names)
        if key not in self._sentences:
            self._sentences[key] = self._sentence(*key)
        return self._sentences[key]

    def _sentence(self, names: tuple[str, ...], load: Room) -> str:
        nouns = ("seat", *(f"{name} space" for name in names))
        needed = [counted(count, noun) for count, noun in zip(load, nouns, strict=True) if count or not names]
        return f"it needs {listed(needed)}, but {self._lack(names, nouns, load)}"

    def _lack(self, names: tuple[str, ...], nouns: tuple[str, ...], load: Room) -> str:
        if not self._fleet:
            return "there is no vehicle"
        rooms = {vehicle.id: room_of(vehicle, names) for vehicle in self._fleet}
        most = [max(counts) for counts in zip(*rooms.values(), strict=True)]
        if not names:
            return f"the largest vehicle has {most[0]:,}"
        scarce = [
            f"more than {counted(has, noun)}" if has else f"any {noun}"
            for needs, has, noun in zip(load, most, nouns, strict=True)
            if needs > has
        ]
        if scarce:
            return f"no vehicle has {' or '.join(scarce)}"
        gaps = {
            key: [max(needs - has, 0) for needs, has in zip(load, room, strict=True)]
            for key, room in rooms.items()
        }
        nearest = min(gaps, key=lambda key: sum(gaps[key]))
        lacking = [counted(gap, noun) for gap, noun in zip(gaps[nearest], nouns, strict=True) if gap]
        return f"no one vehicle has all that; {quote(nearest)} comes nearest, and lacks {listed(lacking)}"
