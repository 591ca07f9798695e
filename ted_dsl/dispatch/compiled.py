"""How the kernels are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# An unsigned index spares numba the test for counting from the end.
index = cast(Callable[[int], int], np.uint64)
signed = cast(Callable[[int], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile to machine code that is cached on disk and runs beside other threads.

    A kernel calls only kernels of its own file, because numba notices no change elsewhere.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(function, cache=True, **options)
    except RuntimeError:  # no folder can be written, so each run compiles
        compiled = numba.njit(function, **options)
    return cast(Function, compiled)


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel's machine code seems to be on disk, as it is after the first run."""
    folder = cast(Any, function).stats.cache_path
    return bool(folder) and any(Path(folder).glob(f"*.{function.__name__}-*.nbi"))


def inlined(function: Function) -> Function:
    """A part of a kernel's inner loop, which allocates nothing.

    Without `_nrt=False`, counting references to its arrays costs more than its work.
    """
    return cast(Function, numba.njit(function, forceinline=True, _nrt=False, error_model="numpy"))
