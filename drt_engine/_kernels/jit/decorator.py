"""The package's one jit decorator."""

import functools
import gc
import importlib
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FunctionType, ModuleType
from typing import Any, Generic, ParamSpec, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from drt_engine._kernels.jit.branchless import BUILTINS
from drt_engine._kernels.jit.lowering import stored_type
from drt_engine._kernels.jit.structs import conforms, is_link

P = ParamSpec("P")
R = TypeVar("R")

TESTED_NUMBA = ("0.68",)
"""The release series on which the kernel tests have passed with the tuned back end."""

_LOADING = threading.RLock()
_MANY_OBJECTS = 200_000  # more than loading from the cache leaves behind
_forked_while_loading = False


def _after_fork() -> None:
    """The thread that was loading a kernel has not come along, so it will never let go of Numba's locks."""
    global _forked_while_loading
    _forked_while_loading = not _LOADING.acquire(blocking=False)
    if not _forked_while_loading:
        _LOADING.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@functools.cache
def back_end() -> ModuleType:
    """The module that compiles kernels. The tuned one may not even import on an untested Numba."""
    name = os.environ.get("DRT_ENGINE_BACK_END")
    if not name:
        name = "tuned" if ".".join(numba.__version__.split(".")[:2]) in TESTED_NUMBA else "plain"
    if name not in ("plain", "tuned"):
        raise ValueError(f"DRT_ENGINE_BACK_END is {name!r}; set it to 'plain' or 'tuned', or unset it")
    return importlib.import_module(f"drt_engine._kernels.jit.{name}")


@dataclass(frozen=True)
class Switch:
    """A global that is a constant in compiled code, so that the branch not taken costs no time.

    A kernel that reads one is compiled once for each value that it meets. From Python, that value is the
    attribute of this name of the kernel's first argument.
    """

    name: str

    def __bool__(self) -> bool:
        return False


class Kernel(Generic[P, R]):
    """A compiled function. Called from Python, it releases the GIL and is cached on disk."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        self._run: Any = None
        self._variants: dict[frozenset[Switch], Kernel[P, R]] = {}
        functools.update_wrapper(self, function)

    def _globals(self) -> dict[str, Any]:
        known = self.function.__globals__
        return {name: known[name] for name in self.function.__code__.co_names if name in known}

    @functools.cached_property
    def switches(self) -> frozenset[Switch]:
        """Those that it reads, or that a kernel does which it calls."""
        used = self._globals().values()
        own = frozenset(value for value in used if isinstance(value, Switch))
        return own.union(*(value.switches for value in used if isinstance(value, Kernel)))

    def variant(self, on: Iterable[Switch] = ()) -> "Kernel[P, R]":
        """The same kernel with the switches `on` true and the others false."""
        if not self.switches:
            return self
        on = self.switches.intersection(on)
        if on not in self._variants:
            fixed = {name: _fixed(value, on) for name, value in self._globals().items()}
            # Machine code and cache files are known by the name.
            name = "__".join((self.function.__name__, *sorted(switch.name for switch in on)))
            self._variants.setdefault(on, Kernel(_copy(self.function, name, fixed)))
        return self._variants[on]

    @functools.cached_property
    def callee(self) -> Any:
        """Numba's dispatcher for calls from other kernels."""
        return back_end().callee(_for_numba(self.function))

    @property
    def entry(self) -> Any:
        """Numba's dispatcher for calls from Python."""
        self.load()
        return self.variant()._entry

    def load(self) -> None:
        """Compile for the annotated argument types, or load from the cache, without running."""
        if self.switches:
            self.variant().load()
        if self.switches or self._run is not None:
            return
        if _forked_while_loading:
            raise RuntimeError(
                "this process was forked while another thread was loading the search; "
                "fork before that starts or after it ends"
            )
        with _LOADING:
            if self._run is not None:
                return
            arguments = [kind for name, kind in self.function.__annotations__.items() if name != "return"]
            self._links = [(place, kind) for place, kind in enumerate(arguments) if is_link(kind)]
            if numba.config.DISABLE_JIT:
                # Compiled integers wrap around in silence, which the random numbers rely on.
                self._run = np.errstate(over="ignore")(self.function)
            else:
                with _no_collection():
                    self._entry = back_end().entry(
                        _for_numba(self.function), tuple(map(stored_type, arguments))
                    )
                self._run = back_end().caller(self._entry)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self.switches:
            on = (switch for switch in self.switches if getattr(args[0], switch.name, False))
            return self.variant(on)(*args, **kwargs)
        self.load()
        # The tuned back end would take any address for the declared one.
        for place, kind in self._links:
            if not conforms(args[place], kind):
                raise TypeError(f"argument {place + 1} of {self.function.__name__} must be a {kind}")
        return self._run(*args, **kwargs)  # type: ignore[no-any-return]


kernel = Kernel


def _copy(old: Any, name: str, changed: dict[str, Any]) -> Any:
    """A function under another name, with some of its globals changed."""
    code = old.__code__.replace(co_name=name, co_qualname=name)
    new = FunctionType(code, old.__globals__ | changed, name, old.__defaults__, old.__closure__)
    new.__annotations__ = old.__annotations__
    return new


def _for_numba(function: Any) -> Any:
    return _copy(function, function.__name__, BUILTINS)


@contextmanager
def _no_collection() -> Iterator[None]:
    """A compilation makes millions of objects, which Python would search for cycles over and over."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
            if gc.get_count()[0] > _MANY_OBJECTS:
                gc.collect()  # now, and not on a search's clock


def _fixed(value: Any, on: frozenset[Switch]) -> Any:
    if isinstance(value, Switch):
        return value in on
    return value.variant(on) if isinstance(value, Kernel) else value


@typeof_impl.register(Kernel)
def _type_of_kernel(value: Kernel[..., Any], _: Any) -> Any:
    return numba.typeof(value.variant().callee)


class _FirstCompilation(event.Listener):
    def __init__(self, notify: Callable[[bool], None]) -> None:
        self.announce, self.seen = notify, False

    def on_start(self, _: Any) -> None:
        if not self.seen:
            self.seen = True
            self.announce(True)

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def watch_compilation(notify: Callable[[bool], None]) -> Iterator[None]:
    """If a kernel has to be compiled, call `notify(True)` before it and `notify(False)` at the end."""
    listener = _FirstCompilation(notify)
    try:
        with event.install_listener("numba:compile", listener), _no_collection():
            yield
    finally:
        if listener.seen:
            notify(False)
