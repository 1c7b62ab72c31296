"""How the loops that must be fast are compiled. Importing this imports numba, which is slow."""

from collections.abc import Callable
from typing import Any

from numba import njit


def without_reference_counts() -> dict[str, bool]:
    """Return the option that spares a loop which allocates nothing from counting references.

    It saves a tenth of a rigid suite's time. It is private to numba, so it may be missing.
    """
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


def compiled(signature: Any = None, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return numba's `njit` decorator, set to release the GIL and to cache where it can."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(signature, cache=True, nogil=True, **options)(function)
        except (RuntimeError, OSError):
            # A read-only install with no writable home has nowhere to keep a cache.
            return njit(signature, nogil=True, **options)(function)

    return decorate
