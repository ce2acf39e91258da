"""Computations for a single orbit."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from . import _native
from ._input import Number, Options, native_options, point, text
from ._modes import Modes, modes_from
from ._results import AccuracyWarning, Estimate, Observable, Result, found_by, result_from

if TYPE_CHECKING:
    from typing_extensions import Unpack


def compute(
    r0: Number | None = None,
    spin: Number = 0,
    *,
    omega: Number | None = None,
    y: Number | None = None,
    **options: Unpack[Options],
) -> Result:
    """Compute observables for one circular equatorial orbit.

    Args:
        r0: The radius in units of M, or "isco". Give it as a string, Decimal, Fraction or mpf
            if it has more digits than a float.
        spin: a/M, negative for a retrograde orbit.
        omega: The orbital frequency, instead of r0.
        y: omega**(2/3), instead of r0.
        **options: observables, digits, lmax, lmin, precision, radial_form and threads.
            See `Options`.

    Raises:
        ValueError: There is no such orbit or observable, or an option is out of range.
        RuntimeError: The solver failed.

    Warns:
        AccuracyWarning: A result is short of the digits asked for.
    """
    (attempt,) = _native.solve([point(r0, omega, y, spin)], native_options(options))
    return result_from(_accepted(attempt))


def modes(
    r0: Number | None = None,
    spin: Number = 0,
    *,
    omega: Number | None = None,
    y: Number | None = None,
    **options: Unpack[Options],
) -> Modes:
    """Like `compute`, but also give the l-modes, (l, m)-modes and regularization parameters."""
    return modes_from(_accepted(_native.modes(point(r0, omega, y, spin), native_options(options))))


def isco_shift(spin: Number = 0, **options: Unpack[Options]) -> Estimate:
    """Compute C in (M + mu) Omega = M Omega_0 (1 + C mu/M), at the innermost stable orbit."""
    attempt = _native.isco_shift(text("spin", spin), native_options(options))
    return result_from(_accepted(attempt))["isco_shift"]


def observables() -> dict[str, Observable]:
    """Every compiled observable, by name."""
    return {entry["name"]: Observable(**entry) for entry in _native.observables()}


def _accepted(attempt: dict[str, Any]) -> dict[str, Any]:
    found = found_by(attempt)
    if attempt["status"] == "short":
        warnings.warn(attempt["message"], AccuracyWarning, stacklevel=3)
    return found
