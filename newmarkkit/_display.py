"""How a value shows itself as a cell's last line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from importlib import import_module
from typing import Any

from newmarkkit import units
from newmarkkit._checks import one_of

SLIP_UNITS = {"cm": units.cm, "in": units.inch}
_usual_unit = ContextVar("slip_unit", default="cm")

LEAST_SLIP = 1e-3
"""The slip in m at which a logarithmic axis starts. A smaller one is as good as none."""


def slip_scale(unit: str) -> float:
    """Return the factor that takes a slip in m to `unit`, which is "cm" or "in"."""
    return 1 / SLIP_UNITS[one_of("unit", unit, SLIP_UNITS)]


@contextmanager
def slips_in(unit: str) -> Iterator[None]:
    """Make the summaries of results give their slips in `unit`, as a report needs."""
    token = _usual_unit.set(unit)
    try:
        yield
    finally:
        _usual_unit.reset(token)


def slip_text(metres: float, unit: str | None = None) -> str:
    """Write a slip for a readout, in cm unless told otherwise.

    >>> slip_text(0.1234)
    '12.34 cm'
    """
    unit = unit or _usual_unit.get()
    return f"{metres * slip_scale(unit):z.2f} {unit}"


def plotter(name: str) -> Callable[..., Any]:
    """Find "module.function" in `newmarkkit.plots`, for the `plot` method of a result.

    This is the only way up from the mechanics, which therefore load and run without Bokeh.
    """
    module, function = name.split(".")
    return getattr(import_module(f"newmarkkit.plots.{module}"), function)


class Summarised:
    """Gives a value the same short table as HTML and as stable text.

    A dataclass that inherits it sets ``repr=False``.
    """

    def _summary(self) -> tuple[str, dict[str, str]]:
        """Return a title, and rounded values with their units by label."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows = self._summary()
        width = max(map(len, rows), default=0)
        return "\n".join([title, *(f"  {label:<{width}}  {text}" for label, text in rows.items())])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        # Inside a list, a title each is enough.
        nested = len(printer.stack) > 1
        printer.text(f"<{self._summary()[0]}>" if nested else repr(self))

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        cell = 'style="text-align:left;padding:2px 12px"'
        body = "".join(
            f"<tr><td {cell}>{escape(label)}</td><td {cell}>{escape(text)}</td></tr>"
            for label, text in rows.items()
        )
        return (
            '<table class="dataframe nk-summary tex2jax_ignore mathjax_ignore">'
            f'<thead><tr><th colspan="2" {cell}>{escape(title)}</th></tr></thead>'
            f"<tbody>{body}</tbody></table>"
        )
