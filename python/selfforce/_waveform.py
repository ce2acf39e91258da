"""Computing inspirals and amplitudes."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._amplitudes import Amplitudes, amplitudes_from, mode_choice
from ._input import Number, Options, broadcast, coordinate, count, native_options, point, real, text
from ._inspiral import Inspiral, inspiral_from
from ._results import AccuracyWarning
from ._table import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


def inspiral(
    r0: Number | None = None,
    spin: Number = 0,
    *,
    p: Number | None = None,
    e: Number = 0,
    x: Number = 1,
    omega: Number | None = None,
    y: Number | None = None,
    until_p: Number | None = None,
    until_delta_p: Number | None = None,
    duration: Number | None = None,
    years: Number | None = None,
    mass: Number | None = None,
    secondary_mass: Number | None = None,
    points: int | None = None,
    times: ArrayLike | None = None,
    table: Table | str | os.PathLike[str] | None = None,
    modes: ArrayLike | None = None,
    strain_tolerance: Number | None = None,
    **options: Unpack[Options],
) -> Inspiral:
    """Evolve an orbit and its phases at adiabatic order, until it meets the first of its limits.

    The orbit is given as to `compute`. The options are digits, by default 7, threads, max_hours
    and formulas.

    Args:
        until_p: The least p.
        until_delta_p: The least distance from the separatrix. Default: 0.05, or 0.001 with until_p.
        duration: The longest time, in the unit of t.
        years: The same in Julian years.
        mass: That of the black hole, in solar masses. With both masses, times are in seconds and
            phases in radians. Without, both are multiplied by mu/M.
        secondary_mass: That of the small body.
        points: How many to list, with the start and the end. Default: 65.
        times: List the points at these times instead, which must lie within the inspiral.
        table: Take the rates and any amplitudes from this table, in place of the solver.
        modes: Also give the amplitudes of these modes, as rows (l, m, k, n).
        strain_tolerance: Or of those that give the strain to this relative error.

    Raises:
        ValueError: There is no such orbit, a limit is out of range, or the path leaves the table.
        RuntimeError: The solver failed.

    Warns:
        AccuracyWarning: A result is short of the digits asked for.
    """
    if (mass is None) != (secondary_mass is None):
        raise TypeError("give both mass and secondary_mass, or neither")
    if years is not None and (duration is not None or mass is None):
        raise TypeError("years needs the masses, and replaces duration")
    if points is not None and times is not None:
        raise TypeError("give either points or times, not both")
    if years is not None:
        duration = real("years", years) * _native.SECONDS_PER_YEAR
    masses = None
    if mass is not None:
        masses = (real("mass", mass), real("secondary_mass", secondary_mass))
    course = {
        "until_p": None if until_p is None else text("until_p", until_p),
        "until_delta_p": None if until_delta_p is None else text("until_delta_p", until_delta_p),
        "duration": None if duration is None else real("duration", duration),
        "masses": masses,
        "points": count("points", points),
    }
    if table is not None and not isinstance(table, Table):
        table = Table(table, formulas=options.get("formulas"))
    moments = None if times is None else np.asarray(times, dtype=np.float64)
    if moments is not None and moments.size == 0:
        raise ValueError("times is empty")
    wants_modes = modes is not None or strain_tolerance is not None
    data = _native.inspiral(
        point(coordinate(r0, omega, y, p), spin, e, x),
        course,
        None if moments is None else moments.ravel().tolist(),
        mode_choice(modes, strain_tolerance) if wants_modes else None,
        None if table is None else table._native,
        _without_observables(options),
    )
    if data["shortfall"]:
        warnings.warn(data["shortfall"], AccuracyWarning, stacklevel=2)
    if until_p is not None and data["end"] == "delta_p":
        warnings.warn(f"the inspiral nears the separatrix before p = {until_p}", stacklevel=2)
    shape = (len(data["points"]),) if moments is None else moments.shape
    found = amplitudes_from(data["amplitudes"], shape) if wants_modes else None
    return inspiral_from(data, shape, found, in_radians=masses is not None)


def amplitudes(
    r0: Any = None,
    spin: Any = 0,
    *,
    p: Any = None,
    e: Any = 0,
    x: Any = 1,
    omega: Any = None,
    y: Any = None,
    modes: ArrayLike | None = None,
    strain_tolerance: Number | None = None,
    **options: Unpack[Options],
) -> Amplitudes:
    """Compute the amplitudes of the same modes on many orbits, which are given as to `sweep`.

    The options are digits, threads, max_hours and formulas.

    Args:
        modes: A fixed set, as rows (l, m, k, n).
        strain_tolerance: Take every mode that some orbit needs for this relative error of the
            strain. With a fixed set it is their accuracy, in place of the digits.

    Raises:
        ValueError: An orbit or a mode does not exist, or an option is out of range.
        RuntimeError: The solver failed.
    """
    name, position = coordinate(r0, omega, y, p)
    grid = broadcast(position, spin, e, x)
    orbits = [point((name, value), *rest) for value, *rest in grid]
    choice = mode_choice(modes, strain_tolerance)
    data = _native.amplitudes(orbits, choice, _without_observables(options))
    return amplitudes_from(data, grid.shape)


def _without_observables(options: Options) -> dict[str, Any]:
    if options.get("observables") is not None:
        raise TypeError("unexpected keyword argument 'observables'")
    return native_options(options)
