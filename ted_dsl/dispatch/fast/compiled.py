"""How the kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile to machine code that is cached on disk and runs beside other threads.

    A kernel calls only kernels of its own file, because numba notices no change elsewhere.
    """
    try:
        compiled = numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # no folder can be written, so each run compiles
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A part of a kernel's inner loop, where a call would cost more than the work."""
    return cast(Function, numba.njit(function, inline="always", error_model="numpy"))
