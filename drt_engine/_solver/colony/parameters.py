"""The parameters of `method="aco"`, validated. Importing this does not import Numba."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._formats.options import check_options, number, such_that, whole

_TYPES = {
    "iterations": whole(0, 10**15),
    "ants": whole(1, 10**6),
    "q": number(1e-9, 10**9),
    "q0": number(0, 1),
    # Exponents beyond 10 already make every ant greedy, and would overflow equation 21.
    "alpha": number(0, 10),
    "beta": number(0, 10),
    "rho": number(0, 1),
    "xi": number(0, 1),
    "local_search": such_that(lambda value: isinstance(value, bool | np.bool_), "true or false", bool),
}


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
    local_search
        Go beyond the paper: ants may end a trip early, and the best plans are improved by the moves of
        ``method="auto"`` before they lay pheromone.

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
    local_search: bool = False

    def __post_init__(self) -> None:
        for name, value in check_options(vars(self), _TYPES, place="colony.{}").items():
            object.__setattr__(self, name, value)


def as_colony(value: Colony | Mapping[str, Any] | None) -> Colony:
    """The parameters that `solve(colony=value)` means."""
    if value is None:
        return Colony()
    if isinstance(value, Colony):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"colony: {quote(value)} cannot be used; give a Colony, or a dict of its fields")
    faults = [_unknown(name) for name in value if name not in _TYPES]
    known = check_options(
        {name: value[name] for name in value if name in _TYPES}, _TYPES, faults, "colony.{}"
    )
    if faults:
        raise InputError(*faults)
    return Colony(**known)


def _unknown(name: object) -> str:
    if not isinstance(name, str):
        return f"colony: {quote(name)} cannot name a parameter; give its name as text"
    close = get_close_matches(name.lower(), _TYPES, n=1)
    advice = f"did you mean {close[0]!r}?" if close else f"the parameters are {', '.join(_TYPES)}"
    return f"colony: there is no parameter {name!r:.60}; {advice}"
