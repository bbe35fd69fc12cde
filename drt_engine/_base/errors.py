"""The two errors that callers are meant to catch."""

from typing import Any


class InputError(ValueError):
    """The input cannot be used.

    Attributes
    ----------
    faults
        One sentence a fault, each naming the place and the fix.
    """

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class InfeasibleError(Exception):
    """No plan was found that uses every vehicle, as ``use_all_vehicles`` demands.

    Attributes
    ----------
    proven
        True if no such plan can exist; False if a longer search might find one.
    """

    def __init__(self, message: str, proven: bool) -> None:
        super().__init__(message)
        self.proven = proven

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.proven)
