"""Named views of flat NumPy arrays that read the same in Python and in kernels.

A kernel receives a `Struct` as one pointer. Tuples of arrays would be copied and reference-counted at
each call, which costs more than most kernels do. Python owns all memory: kernels never allocate.
"""

import ctypes
import functools
import operator
from collections.abc import Callable
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    NoReturn,
    Self,
    TypeVar,
    cast,
    get_args,
    get_origin,
)

import numpy as np
from numpy.typing import ArrayLike, NDArray

Int32 = Annotated[int, np.int32]
UInt64 = Annotated[int, np.uint64]

_CACHE_LINE = 64
_SCALARS: dict[Any, Any] = {int: np.int64, float: np.float64, bool: np.bool_}
_VIEW = np.dtype([("address", np.uint64), ("length", np.int64), ("width", np.int64)], align=True)

T = TypeVar("T")


def is_struct(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Struct)


@functools.cache
def dtype_of(annotation: Any) -> np.dtype[Any]:
    """How a scalar or a whole struct lies in an array."""
    if is_struct(annotation):
        return cast(type[Struct], annotation).dtype
    scalar: type[np.generic] = (
        get_args(annotation)[1] if get_origin(annotation) is Annotated else _SCALARS[annotation]
    )
    return np.dtype(scalar)


_declared: Callable[[Any, Any], Any] = functools.cache(operator.getitem)
"""`Array[element]` or `Matrix[element]`, which `typing` is slow to look up."""


def _allocate(dtype: np.dtype[Any], length: int) -> tuple[NDArray[Any], int]:
    """Zeroed rows and their address, on cache lines of their own so that threads never share one."""
    raw = np.zeros(length * dtype.itemsize + 2 * _CACHE_LINE, np.uint8)
    address = ctypes.addressof(ctypes.c_char.from_buffer(raw.data))
    start = -address % _CACHE_LINE
    return np.ndarray(length, dtype, raw, start), address + start


class View(Generic[T]):
    """An array, with the description of it that kernels read."""

    def __init__(self, element: Any, array: NDArray[Any], address: int) -> None:
        self.element, self.array = element, array
        self.declared = _declared(type(self), element)
        self.description = address, len(array), array.shape[-1]

    @functools.cached_property
    def _record(self) -> NDArray[Any]:
        return np.array(self.description, _VIEW)

    @property
    def address(self) -> int:
        return self._record.ctypes.data

    def __len__(self) -> int:
        return len(self.array)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a view holds an address, so it cannot be pickled or copied")


class Array(View[T]):
    """A one-dimensional array of scalars or structs. Negative indices do not wrap around."""

    def __init__(self, element: Any, length: int, fill: Any = None) -> None:
        super().__init__(element, *_allocate(dtype_of(element), length))
        if fill is not None:
            self.array[:] = fill

    @classmethod
    def of(cls, element: type[T], length: int, **columns: ArrayLike) -> "Array[T]":
        """A table of structs with the given columns; the others are zero."""
        table = cls(element, length)
        for name, values in columns.items():
            table.array[name] = values
        return table

    def copy(self) -> "Array[T]":
        return Array(self.element, len(self), self.array)

    def __getitem__(self, index: int) -> T:
        if not 0 <= index < len(self):
            raise IndexError(index)
        if is_struct(self.element):
            address = self.description[0] + index * self.array.itemsize
            return self.element.over(self.array[index : index + 1], address)  # type: ignore[no-any-return]
        return self.array[index].item()  # type: ignore[no-any-return]

    def __setitem__(self, index: int, value: T) -> None:
        self.array[index] = value.record[0] if isinstance(value, Struct) else value


class Matrix(View[T]):
    """A two-dimensional array of scalars."""

    def __init__(self, element: Any, values: ArrayLike) -> None:
        array = np.ascontiguousarray(values, dtype_of(element))
        super().__init__(element, array, array.ctypes.data)

    def __getitem__(self, index: tuple[int, int]) -> T:
        return self.array[index].item()  # type: ignore[no-any-return]

    def __setitem__(self, index: tuple[int, int], value: T) -> None:
        self.array[index] = value


class Field(NamedTuple):
    annotation: Any
    offset: int
    links: bool  # to a table, a matrix or another struct


class Struct:
    """A C struct declared by annotations: scalars, tables, matrices and links to other structs."""

    dtype: ClassVar[np.dtype[Any]]
    fields: ClassVar[dict[str, Field]]
    record: NDArray[Any]
    address: int

    def __init_subclass__(cls) -> None:
        declared = cls.__annotations__
        links = {name: _link_dtype(annotation) for name, annotation in declared.items()}
        stored = [(name, dtype_of(declared[name]) if link is None else link) for name, link in links.items()]
        cls.dtype = np.dtype(stored, align=True)
        offsets = {name: place[1] for name, place in (cls.dtype.fields or {}).items()}
        cls.fields = {
            name: Field(declared[name], offsets[name], links[name] is not None) for name in declared
        }

    def __init__(self, **values: Any) -> None:
        self._view(*_allocate(self.dtype, 1))
        for name, field in self.fields.items():
            if field.links and name not in values:
                raise TypeError(f"{type(self).__name__} needs {name}")
        for name, value in values.items():
            setattr(self, name, value)

    @classmethod
    def over(cls, record: NDArray[Any], address: int) -> Self:
        struct = cls.__new__(cls)
        struct._view(record, address)
        return struct

    def _view(self, record: NDArray[Any], address: int) -> None:
        vars(self).update(record=record, address=address)

    def replace(self, **values: Any) -> Self:
        """A copy that shares this struct's tables."""
        return type(self)(**{name: getattr(self, name) for name in self.fields} | values)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a struct holds addresses, so it cannot be pickled or copied")

    # Hidden from type checkers, which would otherwise accept any misspelt field.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in self.fields:
                raise AttributeError(name)
            return self.record[name].item()

        def __setattr__(self, name: str, value: Any) -> None:
            field = self.fields[name]
            if not field.links:
                self.record[name] = value
                return
            if not conforms(value, field.annotation):
                raise TypeError(f"{type(self).__name__}.{name} must be a {field.annotation}")
            self.record[name] = value.address if isinstance(value, Struct) else value.description
            vars(self)[name] = value  # keeps the memory alive


def conforms(value: Any, annotation: Any) -> bool:
    """Whether `value` is the struct, table or matrix that `annotation` declares."""
    declared = value.declared if isinstance(value, View) else type(value)
    return declared is annotation or bool(declared == annotation)


def is_link(annotation: Any) -> bool:
    return _link_dtype(annotation) is not None


def _link_dtype(annotation: Any) -> np.dtype[Any] | None:
    if is_struct(annotation):
        return np.dtype(np.uint64)
    return _VIEW if get_origin(annotation) in (Array, Matrix) else None
