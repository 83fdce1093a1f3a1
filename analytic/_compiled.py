"""How every hot loop is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba, releasing the GIL. Division by zero gives inf or NaN, as in NumPy.

    A kernel that another calls is inlined there, which lets the compiler drop its arrays' reference counts.
    numba refreshes its cache only when the kernel's own file changes, so after editing a kernel that another
    file calls, delete `__pycache__`.
    """
    options = {"nogil": True, "error_model": "numpy", "forceinline": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Nowhere to cache: a read-only install with no writable home.
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it, which spares the array reference counts."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
