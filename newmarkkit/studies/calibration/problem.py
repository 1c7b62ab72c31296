"""A model, its unknowns and the observations: the misfit at any values."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, TypeVar, cast

import numpy as np
import scipy

from newmarkkit._checks import Array
from newmarkkit._parallel import run_tasks, with_progress
from newmarkkit.errors import InputError, gathered
from newmarkkit.studies.calibration.model import UNSTABLE, check_model, run_model
from newmarkkit.studies.calibration.observations import Observation, computed_slips
from newmarkkit.studies.calibration.unknowns import Unknown

T = TypeVar("T")

FALSE_ALARMS = 0.001
"""The chance of being told that nothing fits, when the model and the errors are right."""

RUNS_IN_A_TASK = 8
TASKS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Problem:
    """What `calibrate` was asked."""

    model: Callable[..., Any]
    unknowns: tuple[Unknown, ...]
    observations: tuple[Observation, ...]

    def __post_init__(self) -> None:
        check_arguments(self.model, self.names)

    @property
    def names(self) -> list[str]:
        """The names of the unknowns."""
        return [one.name for one in self.unknowns]

    @property
    def acceptable(self) -> float:
        """The largest misfit that the errors can explain."""
        freedom = sum(one.weight for one in self.observations)
        return float(scipy.special.chdtri(freedom, FALSE_ALARMS))

    def computed(self, values: Mapping[str, float]) -> list[Any] | None:
        """Return the slip or history in m for each observation, or None if it is unstable."""
        result = run_model(self.model, **values)
        return None if result is UNSTABLE else computed_slips(self.observations, result)

    def misfit_of(self, computed: list[Any] | None) -> float:
        """Return χ² of what `computed` gave, which is infinite for an unstable slope."""
        if computed is None:
            return math.inf
        pairs = zip(self.observations, computed, strict=True)
        return float(sum(one.misfit(slips) for one, slips in pairs))

    def misfit(self, values: Mapping[str, float]) -> float:
        """Return χ² at trial values. They are not the user's own, so doubts are held back."""
        try:
            with gathered():
                result = run_model(self.model, **values)
        except InputError as error:
            # A normal prior reaches impossible values in the end, such as a negative cohesion.
            if any(not one.low <= values[one.name] <= one.high for one in self.unknowns):
                return math.inf
            raise InputError(
                f"The model refuses {values_text(values)}: {error} Keep the bounds to values that "
                "it takes, or change unknowns, as from a residual strength to a share of the peak."
            ) from error
        if result is UNSTABLE:
            return math.inf
        return self.misfit_of(computed_slips(self.observations, result))


def check_arguments(model: Callable[..., Any], names: Sequence[str], *first: str) -> None:
    """Refuse a model that cannot be called with the arguments `first`, and then these by name."""
    check_model(model)
    try:
        inspect.signature(model).bind(*first, **dict.fromkeys(names))
    except ValueError:
        # A compiled function may have no signature.
        return
    except TypeError as error:
        raise InputError(
            f"model cannot be called as model({', '.join([*first, *names])}): {error}. Name its "
            "arguments as the unknowns are named in bounds."
        ) from None


def values_text(values: Mapping[str, float]) -> str:
    """Write the unknowns as "cohesion = 10.3, friction_angle = 22"."""
    return ", ".join(f"{name} = {value:z.4g}" for name, value in values.items())


class Runner:
    """Runs a function many times, here or on an executor, and counts the runs on one bar."""

    def __init__(self, executor: Executor | None, ticks: Iterator[int]) -> None:
        self.executor = executor
        self.ticks = ticks
        self.runs = 0

    def map(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """Return `function(item)` for each item."""
        # A user's model need not be safe on threads, so there are none unless asked for.
        at_once = 1 if self.executor is None else RUNS_IN_A_TASK * TASKS_AT_ONCE
        results: list[T] = []
        for batch in _chunks(items, at_once):
            if len(batch) == 1:
                results.append(function(batch[0]))
            else:
                tasks = _chunks(batch, RUNS_IN_A_TASK)
                for part in run_tasks(partial(_each, function), tasks, self.executor, False):
                    results += part
            for _ in batch:
                self.runs = next(self.ticks)
        return results

    def misfits(self, problem: Problem, values: Array) -> Array:
        """Return χ² at each row of values."""
        names = problem.names
        rows = [dict(zip(names, row, strict=True)) for row in values.tolist()]
        return np.array(self.map(problem.misfit, rows))


@contextmanager
def running(executor: Executor | None, progress: bool | None, total: int = 0) -> Iterator[Runner]:
    """Give a runner, whose bar closes with the block. With no `total` the bar only counts."""
    ticks = cast(Generator[int, None, None], with_progress(count(1), total, progress))
    with closing(ticks):
        yield Runner(executor, ticks)


def _chunks(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _each(function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
    return [function(item) for item in items]
