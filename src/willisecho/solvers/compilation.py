"""Compiling the solvers' inner loops with Numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., object])


def compile_with(**options: Any) -> Callable[[_Function], _Function]:
    """Return a decorator that compiles a function, and caches it on disk where it can."""

    def decorate(function: _Function) -> _Function:
        compiled = njit(error_model="numpy", **options)(function)
        with suppress(RuntimeError):  # no folder can be written, so each process compiles afresh
            compiled.enable_caching()
        return cast(_Function, compiled)

    return decorate
