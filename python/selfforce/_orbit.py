"""Computations for a single orbit."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from . import _native
from ._along import Profile, profile_from
from ._input import (
    Formulas,
    Number,
    Options,
    coordinate,
    count,
    formula_files,
    native_options,
    point,
    text,
)
from ._modes import Modes, modes_from
from ._results import AccuracyWarning, Estimate, Observable, Result, found_by, result_from

if TYPE_CHECKING:
    from typing_extensions import Unpack


def compute(
    r0: Number | None = None,
    spin: Number = 0,
    *,
    p: Number | None = None,
    e: Number = 0,
    x: Number = 1,
    omega: Number | None = None,
    y: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """Compute observables for one bound orbit.

    Args:
        r0: The radius of a circular equatorial orbit in units of M, or "isco". Give a number as a
            string, Decimal, Fraction or mpf if it has more digits than a float.
        spin: a/M, negative for a retrograde orbit.
        p: The semi-latus rectum of any bound orbit, instead of r0.
        e: Its eccentricity.
        x: The cosine of its inclination, negative for a retrograde orbit.
        omega: The orbital frequency, instead of r0.
        y: omega**(2/3), instead of r0.
        **options: observables, digits, lmax, lmin, precision, radial_form, threads, max_hours and
            formulas. See `Options`.

    Raises:
        ValueError: There is no such orbit or observable, an option is out of range, or the
            work would take more than `max_hours`.
        RuntimeError: The solver failed.

    Warns:
        AccuracyWarning: A result is short of the digits asked for.
    """
    orbit = point(coordinate(r0, omega, y, p), spin, e, x)
    (attempt,) = _native.solve([orbit], native_options(options))
    return result_from(_accepted(attempt))


def modes(
    r0: Number | None = None,
    spin: Number = 0,
    *,
    p: Number | None = None,
    e: Number = 0,
    x: Number = 1,
    omega: Number | None = None,
    y: Number | None = None,
    **options: Unpack[Options],
) -> Modes:
    """Like `compute`, but also give the modes that the results are summed from.

    On an eccentric or inclined orbit the default observable is flux_total, which gives a spectrum.
    """
    orbit = point(coordinate(r0, omega, y, p), spin, e, x)
    return modes_from(_accepted(_native.modes(orbit, native_options(options))))


def along(
    r0: Number | None = None,
    spin: Number = 0,
    *,
    p: Number | None = None,
    e: Number = 0,
    x: Number = 1,
    omega: Number | None = None,
    y: Number | None = None,
    points: int | None = None,
    part: str | None = None,
    **options: Unpack[Options],
) -> Profile:
    """Compute observables all along one orbit. By default, the four components of the force.

    The other arguments are those of `compute`. Digits count from the largest value on the orbit.

    Args:
        points: The values of each phase, evenly spaced from 0. Default: 32.
        part: One of "total", the default, "conservative" and "dissipative".
    """
    orbit = point(coordinate(r0, omega, y, p), spin, e, x)
    attempt = _native.along(orbit, native_options(options), count("points", points), part)
    return profile_from(_accepted(attempt))


def isco_shift(spin: Number = 0, **options: Unpack[Options]) -> Estimate:
    """Compute C in (M + mu) Omega = M Omega_0 (1 + C mu/M), at the innermost stable orbit."""
    attempt = _native.isco_shift(text("spin", spin), native_options(options))
    return result_from(_accepted(attempt))["isco_shift"]


def observables(formulas: Formulas = None) -> dict[str, Observable]:
    """Every observable of this build and of any further formula files, by name."""
    entries = _native.observables(formula_files(formulas))
    return {entry["name"]: Observable(**entry) for entry in entries}


def formula_hash(formulas: Formulas = None) -> str:
    """The hash that the command records for these formula files. With none, `FORMULA_HASH`."""
    return _native.formula_hash(formula_files(formulas))


def _accepted(attempt: dict[str, Any]) -> dict[str, Any]:
    found = found_by(attempt)
    if attempt["status"] == "short":
        warnings.warn(attempt["message"], AccuracyWarning, stacklevel=3)
    return found
