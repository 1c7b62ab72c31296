"""Run many independent tasks, with progress, on threads or on the user's executor."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, TypeVar

from newmarkkit.errors import InputError, gathered, warn

T = TypeVar("T")

PATIENCE = 2.0
"""Seconds of work after which a progress bar appears unasked."""

QUEUED = 1024
"""The most tasks that an executor holds at once, each with its own copy of the inputs."""


def with_progress(items: Iterable[T], total: int, progress: bool | None) -> Iterator[T]:
    """Count items on a bar: always, never, or with None once the run proves long."""
    with ExitStack() as stack:
        bar: Any = None
        for done, item in enumerate(items):
            if done == 0:
                # Compiling the kernels delays the first item, however short the run.
                start = time.monotonic()
            overdue = progress is None and time.monotonic() - start > PATIENCE
            if bar is None and (progress or overdue):
                from tqdm.auto import tqdm

                bar = stack.enter_context(tqdm(total=total, initial=done, leave=bool(progress)))
            if bar is not None:
                bar.update()
            yield item


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _with_warnings(function: Callable[[Any], T], task: Any) -> tuple[T, list[str]]:
    """Run a task. A warning given in another thread or process would not reach the caller."""
    with gathered() as messages:
        return function(task), messages


def _in_order(
    function: Callable[[Any], T], tasks: Sequence[Any], executor: Executor
) -> Generator[T, None, None]:
    pending: dict[int, Future[T]] = {}
    try:
        for i in range(len(tasks)):
            for j in range(i + len(pending), min(i + QUEUED, len(tasks))):
                pending[j] = executor.submit(function, tasks[j])
            yield pending[i].result()
            del pending[i]
    finally:
        for future in pending.values():
            future.cancel()


def run_tasks(
    function: Callable[[Any], T],
    tasks: Sequence[Any],
    executor: Executor | None,
    progress: bool | None,
) -> list[T]:
    """Return `function(task)` for each task. An interrupt or an error cancels those still queued.

    Each distinct validity warning of the tasks is given once, in the caller's thread. An executor
    that is passed in stays open.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is a {type(executor).__name__}; give a concurrent.futures.Executor, "
            "such as client.get_executor() of a Dask client."
        )
    run = partial(_with_warnings, function)
    with ExitStack() as stack:
        if executor is None and min(_cores(), len(tasks)) > 1:
            executor = stack.enter_context(ThreadPoolExecutor(_cores()))
        running: Iterable[tuple[T, list[str]]] = map(run, tasks)
        if executor is not None:
            running = stack.enter_context(closing(_in_order(run, tasks, executor)))
        done = list(with_progress(running, len(tasks), progress))
    for message in dict.fromkeys(message for _, messages in done for message in messages):
        warn(message)
    return [result for result, _ in done]
