"""Hands the orbits of a sweep to an executor, in chunks."""

import atexit
import contextlib
import math
import os
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar

from . import _native
from ._input import Point

Attempt: TypeAlias = dict[str, Any]
_T = TypeVar("_T")

# Enough tasks to keep a large cluster busy, and few enough for its scheduler.
_DEFAULT_TASKS = 1000

# The sweeps whose tasks are to stop in this process. Ctrl-C reaches only a main thread, and
# `cancel()` only a task that has not begun. A sweep is named by a path, at which a file tells
# the same to the other processes of this machine.
_abandoned: set[str] = set()


class Executor(Protocol):
    """A `concurrent.futures.Executor`, a Dask client, or anything else with their `submit`."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        """Start a call, and give a future that has `result()` and `cancel()`."""


def abandon(sweep: str) -> None:
    """Stop the tasks of a sweep that this process runs, now or later."""
    _abandoned.add(sweep)


def solve_chunk(
    points: list[Point], options: dict[str, Any], build: str, sweep: str
) -> list[Attempt]:
    """Run on a worker, whose solver and formulas must be those of the caller."""
    return _on_worker(build, sweep, _native.solve, points, options)


def solve_sample(sample: str, modes: bytes, options: dict[str, Any], build: str, sweep: str) -> str:
    """The same for one orbit of a table."""
    return _on_worker(build, sweep, _native.solve_sample, sample, modes, options)


def _on_worker(build: str, sweep: str, solve: Callable[..., _T], *arguments: Any) -> _T:
    if build != this_build():
        raise RuntimeError(f"a worker has selfforce {this_build()}, but the caller has {build}")
    try:
        return solve(*arguments, lambda: sweep in _abandoned or os.path.exists(sweep))
    except KeyboardInterrupt:
        # A worker process would go on to the tasks that are already in its queue.
        abandon(sweep)
        raise


def solve_on(
    executor: Executor, points: list[Point], options: dict[str, Any], chunk_size: int | None
) -> list[Attempt]:
    """One attempt for each point. A task that is lost costs only its own orbits."""
    size = chunk_size or max(1, math.ceil(len(points) / _DEFAULT_TASKS))
    chunks = [points[start : start + size] for start in range(0, len(points), size)]
    # The executor already keeps the cores busy.
    options = {**options, "threads": options["threads"] or 1}
    sweep, build = _new_sweep(), this_build()
    futures: list[Any] = []
    try:
        for chunk in chunks:
            futures.append(_caught(executor.submit, solve_chunk, chunk, options, build, sweep))
        attempts: list[Attempt] = []
        for chunk, future in zip(chunks, futures, strict=True):
            solved = future if isinstance(future, Exception) else _caught(future.result)
            attempts += [_lost(solved)] * len(chunk) if isinstance(solved, Exception) else solved
    except BaseException:
        _stop(executor, futures, sweep)
        raise
    return attempts


def samples_on(
    executor: Executor, samples: list[str], modes: bytes, options: dict[str, Any]
) -> Iterator[str]:
    """The result of each orbit of a table in turn. The first error ends them all."""
    options = {**options, "threads": options["threads"] or 1}
    sweep, build = _new_sweep(), this_build()
    futures: list[Any] = []
    try:
        for sample in samples:
            futures.append(executor.submit(solve_sample, sample, modes, options, build, sweep))
        for future in futures:
            yield future.result()
    except BaseException:
        _stop(executor, futures, sweep)
        raise


def _new_sweep() -> str:
    name = f"selfforce-stopped-{uuid.uuid4().hex}"
    try:
        return os.path.join(tempfile.gettempdir(), name)
    except OSError:
        return name


def _stop(executor: Any, futures: list[Any], sweep: str) -> None:
    abandon(sweep)
    with contextlib.suppress(OSError):
        Path(sweep).touch(exist_ok=False)
        # Process pools are joined before this runs.
        atexit.register(Path(sweep).unlink, missing_ok=True)
    for future in futures:
        if not isinstance(future, Exception):
            future.cancel()
    # Dask's workers may be on other machines. The result of `get_executor()` wraps its client.
    client = getattr(executor, "_client", executor)
    if hasattr(client, "run_on_scheduler"):
        # The cluster may be gone already.
        with contextlib.suppress(Exception):
            client.run(abandon, sweep)


def _caught(call: Callable[..., Any], *arguments: Any) -> Any:
    """The call's result or its error, of which each executor has its own kinds."""
    try:
        return call(*arguments)
    except Exception as error:
        return error


def _lost(cause: Exception) -> Attempt:
    message = f"the task was lost, and `retry()` runs it again: {type(cause).__name__}: {cause}"
    return {"status": "failed", "message": message, "found": None}


def this_build() -> str:
    """What must agree for results to be mixed."""
    return f"{_native.version()} with formulas {_native.FORMULA_HASH}"
