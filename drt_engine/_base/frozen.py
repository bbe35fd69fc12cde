"""A dict and a list that refuse changes, yet compare, print and serialise like the plain ones."""

from typing import Any, NoReturn, TypeVar

V = TypeVar("V")


def _refuse(*args: object, **kwargs: object) -> NoReturn:
    raise TypeError("an instance cannot be changed; use instance.replace(...) or edit instance.to_dict()")


class FrozenDict(dict[str, V]):
    __slots__ = ()
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class FrozenList(list[V]):
    __slots__ = ()
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)


def thaw(value: Any) -> Any:
    """A plain, deep copy that the caller may change."""
    if isinstance(value, dict):
        return {key: thaw(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [thaw(item) for item in value]
    return value
