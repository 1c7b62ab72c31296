"""How the loops that must be fast are compiled. Importing this imports numba, which is slow."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(signature: Any = None, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return numba's `njit` decorator, set to release the GIL and to cache where it can."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(signature, cache=True, nogil=True, **options)(function)
        except (RuntimeError, OSError):
            # A read-only install with no writable home has nowhere to keep a cache.
            return njit(signature, nogil=True, **options)(function)

    return decorate
