"""The parameters of `method="aco"`, validated. Importing this does not import Numba."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Any

from drt_engine._base.errors import InputError
from drt_engine._base.numbers import is_number, is_whole
from drt_engine._base.quote import quote

_COUNTS = {"iterations": (0, 10**15), "ants": (1, 10**6)}
# Exponents beyond 10 already make every ant greedy, and would overflow equation 21.
_NUMBERS = {"q": (1e-9, 1e9), "q0": (0, 1), "alpha": (0, 10), "beta": (0, 10), "rho": (0, 1), "xi": (0, 1)}


@dataclass(frozen=True, kw_only=True)
class Colony:
    """The ant colony's parameters. The defaults are those of Tan, Sun, Guo and Jing (2022).

    Attributes
    ----------
    iterations
        Rounds of each colony (NC_max), unless `solve` is given `iterations` of its own.
    ants
        Plans built in each round (L).
    q
        The pheromone that a plan lays is `q` divided by its cost (Q).
    q0
        How often an ant takes the most attractive request instead of drawing one.
    alpha, beta
        The exponents of pheromone and of nearness in an ant's choice.
    rho
        How far each round moves the best plan's trails towards what that plan lays.
    xi
        How far an ant moves the trails that it walks back towards their initial value.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    iterations: int = 500
    ants: int = 40
    q: float = 200.0
    q0: float = 0.9
    alpha: float = 1.0
    beta: float = 2.0
    rho: float = 0.1
    xi: float = 0.1

    def __post_init__(self) -> None:
        if faults := _faults(vars(self)):
            raise InputError(*faults)
        for name, value in vars(self).items():
            object.__setattr__(self, name, int(value) if name in _COUNTS else float(value))


def as_colony(value: Colony | Mapping[str, Any] | None) -> Colony:
    """The parameters that `solve(colony=value)` means."""
    if value is None:
        return Colony()
    if isinstance(value, Colony):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"colony: {quote(value)} cannot be used; give a Colony, or a dict of its fields")
    if faults := _faults(value):
        raise InputError(*faults)
    return Colony(**value)


def _faults(values: Mapping[str, Any]) -> list[str]:
    return [fault for name, value in values.items() if (fault := _fault(name, value))]


def _fault(name: Any, value: Any) -> str | None:
    if name in _COUNTS:
        least, most = _COUNTS[name]
        usable = is_whole(value, least, most)
        wanted = f"a whole number from {least} to {most:,}"
    elif name in _NUMBERS:
        low, high = _NUMBERS[name]
        usable = is_number(value, low, high)
        wanted = f"a number from {low:g} to {high:g}"
    elif not isinstance(name, str):
        return f"colony: {quote(name)} cannot name a parameter; give its name as text"
    else:
        known = [field.name for field in fields(Colony)]
        close = get_close_matches(name.lower(), known, n=1)
        advice = f"did you mean {close[0]!r}?" if close else f"the parameters are {', '.join(known)}"
        return f"colony: there is no parameter {name!r:.60}; {advice}"
    if usable:
        return None
    return f"colony.{name}: {quote(value)} cannot be used; give {wanted}"
