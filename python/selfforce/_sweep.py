"""Computations for arrays of orbits."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._grid import Sweep, ValuesByName
from ._input import Options, Point, broadcast, coordinate, count, native_options, point, text
from ._numbers import exact_numbers, named_numbers, real_numbers
from ._results import AccuracyWarning, OrbitWarning, found_by
from ._tasks import Attempt, Executor, solve_on, this_build

if TYPE_CHECKING:
    from typing_extensions import Unpack


def sweep(
    r0: Any = None,
    spin: Any = 0,
    *,
    p: Any = None,
    e: Any = 0,
    x: Any = 1,
    omega: Any = None,
    y: Any = None,
    executor: Executor | None = None,
    chunk_size: int | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """Compute observables for many orbits, in parallel.

    The arguments are those of `compute`, except that the orbit's numbers may be arrays, which
    broadcast against each other. An orbit that gives no result doesn't stop the others.

    Args:
        executor: Where to run: a `concurrent.futures` executor or a Dask client. Each of its tasks
            uses one thread, unless `threads` is given. Default: the cores of this process.
        chunk_size: The orbits in one task. Default: as few as make at most 1000 tasks.

    Raises:
        ValueError: An option is out of range, or none of the orbits exists.
        RuntimeError: No orbit gave a result.

    Warns:
        OrbitWarning: Some orbits gave no result.
        AccuracyWarning: Some results are short of the digits asked for.
    """
    name, position = coordinate(r0, omega, y, p)
    grid = broadcast(position, spin, e, x)
    points = [point((name, value), *rest) for value, *rest in grid]
    spins = [_number_or_nan(a) for a in {orbit[2] for orbit in points}]
    settings = native_options(options)
    names = _native.observable_names(settings, any(a.is_finite() and a != 0 for a in spins))
    job = _Job(points, settings, names, grid.shape, this_build(), earlier={})
    return job.run(executor, chunk_size)


@dataclass(frozen=True)
class _Job:
    """A sweep, as it is kept for `Sweep.retry`."""

    points: list[Point]
    settings: dict[str, Any]
    names: list[str]
    shape: tuple[int, ...]
    build: str
    earlier: dict[int, Attempt]
    """What need not be computed again, by the index of its point."""

    def run(self, executor: Executor | None, chunk_size: int | None) -> Sweep:
        if self.build != this_build():
            raise RuntimeError(f"the sweep is from selfforce {self.build}, not {this_build()}")
        missing = [orbit for index, orbit in enumerate(self.points) if index not in self.earlier]
        if executor is None:
            new = iter(_native.solve(missing, self.settings))
        else:
            new = iter(solve_on(executor, missing, self.settings, count("chunk_size", chunk_size)))
        attempts = [self.earlier.get(index) or next(new) for index in range(len(self.points))]
        if attempts and not any(attempt["found"] for attempt in attempts):
            found_by(attempts[0])

        result = _collect(attempts, self.points, self.names, self.shape)
        _warn(result, ("invalid", "failed"), "gave no result", OrbitWarning)
        _warn(result, ("short",), "fell short of the digits asked for", AccuracyWarning)
        settled = {i: found for i, found in enumerate(attempts) if found["status"] != "failed"}
        if len(settled) == len(attempts):
            return result
        return replace(result, _retry=replace(self, earlier=settled).run)


def separatrix(spin: Any = 0, e: Any = 0, x: Any = 1) -> Any:
    """The least p of a stable bound orbit, as a float, or as an array if an argument is one.

    The observable `separatrix` has more digits.

    Raises:
        ValueError: A spin, e or x is out of range.
    """
    grid = broadcast(spin, e, x)
    shapes = [(text("spin", a), text("e", e), text("x", x)) for a, e, x in grid]
    # Each is a search to hundreds of digits, and a grid repeats them.
    distinct = list(dict.fromkeys(shapes))
    found = dict(zip(distinct, map(float, _native.separatrix(distinct)), strict=True))
    return np.array([found[shape] for shape in shapes]).reshape(grid.shape)[()]


def _number_or_nan(number: str) -> Decimal:
    try:
        value = Decimal(number)
    except InvalidOperation:
        return Decimal("nan")
    return value if value.is_finite() else Decimal("nan")


def _as_given(orbit: Point) -> list[Decimal]:
    """The spin, p, e and x of an orbit that gave no result."""
    name, value, spin, e, x = orbit
    return [_number_or_nan(n) for n in (spin, value if name in ("r0", "p") else "nan", e, x)]


def _collect(
    attempts: list[Attempt], points: list[Point], expected: list[str], shape: tuple[int, ...]
) -> Sweep:
    solved = [attempt["found"] or {} for attempt in attempts]
    rows = [{name: estimate[:2] for name, estimate, _ in s.get("outcomes", ())} for s in solved]
    # Orbits may differ in the observables that they have.
    values = ValuesByName(
        named_numbers(rows, shape) or {name: real_numbers([], shape) for name in expected}
    )
    orbits = [s.get("orbit") or _as_given(given) for s, given in zip(solved, points, strict=True)]
    spin, p, e, x = (exact_numbers([orbit[i] for orbit in orbits], shape) for i in range(4))

    def column(entries: list[Any], kind: type) -> Any:
        return np.array(entries, dtype=kind).reshape(shape)

    return Sweep(
        values=values,
        errors=values.errors(),
        r0=p,
        spin=spin,
        e=e,
        x=x,
        lmax=column([s.get("lmax", 0) for s in solved], np.int64),
        precision=column([s.get("precision", "") for s in solved], str),
        status=column([attempt["status"] for attempt in attempts], str),
        message=column([attempt["message"] for attempt in attempts], object),
    )


def _warn(result: Sweep, statuses: tuple[str, ...], fate: str, category: type[Warning]) -> None:
    messages = result.message[np.isin(result.status, statuses)]
    if messages.size:
        summary = f"{messages.size} of {result.status.size} orbits {fate}; the first: {messages[0]}"
        warnings.warn(summary, category, stacklevel=4)
