"""The package's one jit decorator."""

import functools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, ParamSpec, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from drt_engine._kernels.jit.cache import cache_folder
from drt_engine._kernels.jit.linking import Callee, UnitCompiler
from drt_engine._kernels.jit.lowering import stored_type
from drt_engine._kernels.jit.structs import conforms, is_link

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_LOADING = threading.RLock()


class _ForgivingCache(FunctionCache):
    """A damaged cache file or a full disk costs a compilation, not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first import all that it can compile, which is a quarter of a short run.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class Kernel(Generic[P, R]):
    """A compiled function. Called from Python, it releases the GIL and is cached on disk."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = function
        self._compiled: Any = None
        functools.update_wrapper(self, function)

    @functools.cached_property
    def callee(self) -> Any:
        return Callee(self.function, _OPTIONS)

    @functools.cached_property
    def entry(self) -> Any:
        dispatcher = CPUDispatcher(
            self.function, targetoptions=_OPTIONS | {"nogil": True}, pipeline_class=UnitCompiler
        )
        if folder := cache_folder():
            # Numba takes the folder from a global setting, which other libraries rely on too.
            with _LOADING, suppress(RuntimeError, OSError):
                theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    dispatcher._cache = _ForgivingCache(self.function)
                finally:
                    numba.config.CACHE_DIR = theirs
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self.callee)

    def load(self) -> None:
        """Compile for the annotated argument types, or load from the cache, without running."""
        if self._compiled is None:
            with _LOADING:
                arguments = [kind for name, kind in self.function.__annotations__.items() if name != "return"]
                self._links = [(place, kind) for place, kind in enumerate(arguments) if is_link(kind)]
                self._compiled = self.entry.compile(tuple(map(stored_type, arguments)))

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        self.load()
        # Numba's own dispatch takes ten times as long to tell these types.
        for place, kind in self._links:
            if not conforms(args[place], kind):
                raise TypeError(f"argument {place + 1} of {self.function.__name__} must be a {kind}")
        return self._compiled(*args, **kwargs)  # type: ignore[no-any-return]


kernel = Kernel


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
        with event.install_listener("numba:compile", listener):
            yield
    finally:
        if listener.seen:
            notify(False)
