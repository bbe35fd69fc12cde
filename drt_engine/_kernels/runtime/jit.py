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

from drt_engine._kernels.runtime.cache import cache_folder
from drt_engine._kernels.runtime.lowering import stored_type, widened

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_CONFIG_LOCK = threading.Lock()


class _Callee(CPUDispatcher):
    """A kernel as other kernels see it. Plain Numba would compile it again for each constant argument."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(widened, args)), kws)


class _ForgivingCache(FunctionCache):
    """A damaged cache file or a full disk costs a compilation, not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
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
        functools.update_wrapper(self, function)

    @functools.cached_property
    def callee(self) -> Any:
        return _Callee(self.function, targetoptions=_OPTIONS | {"no_cpython_wrapper": True})

    @functools.cached_property
    def entry(self) -> Any:
        dispatcher = CPUDispatcher(self.function, targetoptions=_OPTIONS | {"nogil": True})
        if folder := cache_folder():
            # Numba takes the folder from a global setting, which other libraries rely on too.
            with _CONFIG_LOCK, suppress(RuntimeError, OSError):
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
        if not self.entry.overloads:
            arguments = [kind for name, kind in self.function.__annotations__.items() if name != "return"]
            self.entry.compile(tuple(map(stored_type, arguments)))
            self.entry.disable_compile()  # other numbers are converted, not compiled for

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        self.load()
        return self.entry(*args, **kwargs)  # type: ignore[no-any-return]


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
