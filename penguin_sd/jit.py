"""Compiling with numba: free of the GIL, cached on disk, and never stale."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# numpy's error model leaves out the division checks that would stop loops from vectorising.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def step(function: F) -> F:
    """Compile a function that only other compiled functions call. It is cached as part of its caller."""
    return cast(F, numba.njit(**_INNER_OPTIONS)(function))


def formula(function: F) -> F:
    """A `step` on single numbers. It is always inlined, since a call would stop a loop from vectorising."""
    return cast(F, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def source_digest(folder: Path) -> str:
    """A fingerprint of the Python files in a folder, and of the options they are compiled with."""
    digest = hashlib.sha256()
    for path in [Path(__file__), *sorted(folder.glob("*.py"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def entry(function: F, digest: str, allocates: bool = True) -> F:
    """Compile a function that Python calls, and cache it under the digest of all the code it reaches.

    numba checks only the entry's own file, and would run old code after an edit to a function
    that the entry calls. It names its cache files after the function, so the digest goes in the name.
    Code that allocates no arrays is spared the reference counts, over which threads would contend.
    """
    function.__qualname__ = f"{function.__name__}_{digest[:16]}"
    options: dict[str, Any] = {**_OPTIONS, "_nrt": allocates}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable: compile at every start.
        return cast(F, numba.njit(**options)(function))
