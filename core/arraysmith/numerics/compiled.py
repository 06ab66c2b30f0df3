"""How kernels are compiled, cached and spread over the processor's cores.

Kernels are serial and release the GIL; Python threads run them side by side. That needs no OpenMP, is safe when
several solves run at once, and lets a solve be cancelled between any two pieces of work.
"""

import functools
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import UserProvidedCacheLocator

from arraysmith.model.progress import announce_compiling
from arraysmith.version import source_digest

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])
ItemT = TypeVar("ItemT")
ResultT = TypeVar("ResultT")

_USES_KERNELS = b"numerics.compiled import"
_FROZEN = getattr(sys, "frozen", False)
_STACK_BYTES = 16 << 20  # OpenBLAS and LLVM overflow the default on macOS
_REPORT_SECONDS = 0.25


@functools.cache
def _cache_folder() -> str:
    """One folder for each state of the kernels' sources, because numba misses edits to helpers in other files."""
    name = f"{source_digest(lambda source: _FROZEN or _USES_KERNELS in source)[:16]}-{numba.__version__}"
    return str(platformdirs.user_cache_path("arraysmith", appauthor=False) / "kernels" / name)


class FrozenLocator(UserProvidedCacheLocator):
    """Finds the installed program's kernels by their module's name.

    numba's own locators go by the source's path, which follows the working directory there, and by the executable,
    of which Windows has two.
    """

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Any, file: str) -> "FrozenLocator | None":
        locator = cls(function, file)
        try:
            locator.ensure_cache_path()
        except OSError:
            return None
        return locator

    def get_cache_path(self) -> str:
        return str(Path(_cache_folder()) / self._module)

    def get_source_stamp(self) -> str:
        return Path(_cache_folder()).name


if _FROZEN:
    numba.config.CACHE_LOCATOR_CLASSES = os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = f"{__name__}.FrozenLocator"


class _Compilations(event.Listener):
    """Counts the functions that numba is compiling. It holds a lock meanwhile, and its cache raises no such event."""

    depth = 0

    def on_start(self, started: event.Event) -> None:
        self.depth += 1
        if self.depth == 1:  # further in, numba would take a cancellation for a fault of the kernel's
            announce_compiling()

    def on_end(self, ended: event.Event) -> None:
        self.depth -= 1


event.register("numba:compile", _compilations := _Compilations())


def _compiler(**options: Any) -> Callable[[FunctionT], FunctionT]:
    def decorate(function: FunctionT) -> FunctionT:
        compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        # numba reads the folder at this moment, so other users of numba in the process keep theirs.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, numba.config.CACHE_DIR or _cache_folder()
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # no folder can be written, so each start compiles
        finally:
            numba.config.CACHE_DIR = theirs
        return cast(FunctionT, compiled)

    return decorate


def kernel(function: FunctionT) -> FunctionT:
    """Compile with IEEE arithmetic, but for fused multiply-adds."""
    return _compiler(fastmath={"contract"})(function)


def inlined(function: FunctionT) -> FunctionT:
    """Compile a helper into its callers, so that their loops can be vectorised."""
    return _compiler(fastmath={"contract"}, forceinline=True)(function)


def summing_kernel(function: FunctionT) -> FunctionT:
    """Compile a loop whose sum may be taken in any order."""
    return _compiler(fastmath={"contract", "reassoc"})(function)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[ItemT], None], items: Sequence[ItemT], done: Callable[[float], None]) -> None:
    """Run `work` on every item.

    `done` gets the fraction finished, after each item and while one lasts, and may raise to abandon the rest.
    """
    for _ in results_in_order(work, items, done):
        pass


def results_in_order(
    work: Callable[[ItemT], ResultT], items: Sequence[ItemT], done: Callable[[float], None]
) -> Iterator[ResultT]:
    """As `in_parallel`, and yields the results in the items' order, so that a sum of them always rounds alike."""
    if len(items) == 1:
        yield work(items[0])
        done(1.0)
        return
    threading.stack_size(_STACK_BYTES)
    pool = ThreadPoolExecutor(core_count(), thread_name_prefix="arraysmith-kernel")
    try:
        tasks = deque(pool.submit(work, item) for item in items)
        for count in range(len(items)):
            task = tasks.popleft()  # or every result would be held to the end
            while not wait([task], _REPORT_SECONDS).done:
                announce_compiling() if _compilations.depth else done(count / len(items))
            yield task.result()
            done((count + 1) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
