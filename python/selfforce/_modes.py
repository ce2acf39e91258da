"""The modes of one orbit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import (
    GAP,
    ExactDecimal,
    Numbers,
    complex_numbers,
    named_numbers,
    real_numbers,
    with_errors,
)
from ._results import Estimate, Result, estimate_from, result_from


@dataclass(frozen=True)
class Parameter:
    """The coefficient of a power of L = l + 1/2 in the large-l series of the outer modes."""

    fitted: Estimate
    analytic: ExactDecimal | None


@dataclass(frozen=True, eq=False)
class ModeSum:
    """The l-modes of one observable. The last axis of each array is (inner, outer)."""

    l: NDArray[np.int64]  # noqa: E741
    """The degrees, from 2 to lmax."""
    modes: Numbers
    """The retarded modes, one row for each degree."""
    terms: dict[str, Numbers]
    """The named terms that add up to the modes, such as a1 to a6."""
    completion: dict[str, Numbers]
    """The low multipoles, by name."""
    parameters: dict[int, Parameter]
    """The regularization parameters, by power of L. Empty if the modes decay exponentially."""
    lmin: int | None
    """The first l of the tail fit."""
    kmax: int | None
    """The order of its last term."""


@dataclass(frozen=True, eq=False)
class Harmonics:
    """The (l, m)-modes, one row each, for m >= 0. The mode -m is (-1)**l times the conjugate."""

    l: NDArray[np.int64]  # noqa: E741
    m: NDArray[np.int64]
    psi0: Numbers
    """The Weyl scalar at the orbit, as (inner, outer)."""
    hertz: Numbers
    """The Hertz potential at the orbit, as (inner, outer)."""
    amplitudes: Numbers | None
    """The wave amplitudes, as (infinity, horizon), if a flux is among the observables."""
    fluxes: Numbers | None
    """The energy fluxes of this m alone, as (infinity, horizon). The mode -m carries the same."""
    eigenvalue: Numbers | None = None
    """The separation constant lambda of spin weight 2, with `amplitudes`. NaN where m = 0."""
    values: dict[str, Numbers] = field(default_factory=dict)
    """The observables that are declared `per mode`, by name. NaN where m = 0."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The (l, m, k, n)-modes of positive frequency, one row each, sorted in that order.

    The mode (l, -m, -k, -n) carries the same fluxes, with (-1)**(l + k) times the conjugate
    amplitudes.
    """

    l: NDArray[np.int64]  # noqa: E741
    m: NDArray[np.int64]
    k: NDArray[np.int64]
    n: NDArray[np.int64]
    frequency: Numbers
    """m omega_phi + k omega_theta + n omega_r."""
    amplitudes: Numbers
    """The amplitudes of psi0, as (infinity, horizon)."""
    strain_spheroidal: Numbers
    """A in h+ - i hx = (mu/r) sum of A S(theta) exp(i m phi - i omega (t - r*)), of spin -2."""
    strain_spherical: Numbers
    """The same, with spherical harmonics."""
    fluxes: dict[str, Numbers]
    """The fluxes of this mode alone, by name."""
    eigenvalue: Numbers
    """The separation constant lambda of spin weight 2."""
    values: dict[str, Numbers]
    """The observables that are declared `per mode`, by name."""

    def table(self) -> dict[str, NDArray[Any]]:
        """Columns with a row for each mode, as `pandas.DataFrame` takes them."""
        columns: dict[str, NDArray[Any]] = {key: getattr(self, key) for key in "lmkn"}
        for side, name in enumerate(("amplitude_infinity", "amplitude_horizon")):
            columns[name] = self.amplitudes[:, side]
            columns[f"{name}_error"] = self.amplitudes.value_error[:, side]
        others = ("frequency", "eigenvalue", "strain_spheroidal", "strain_spherical")
        named = {key: getattr(self, key) for key in others} | self.fluxes | self.values
        return columns | with_errors(named)


@dataclass(frozen=True, eq=False)
class Modes:
    """A result together with the modes that it was summed from."""

    result: Result
    sums: dict[str, ModeSum]
    """The l-modes, by observable."""
    harmonics: Harmonics
    """Empty on an eccentric or inclined orbit."""
    spectrum: Spectrum | None = None
    """On an eccentric or inclined orbit, if a flux or a rate is among the observables."""


def modes_from(data: dict[str, Any]) -> Modes:
    """The modes that the native module describes."""
    sums = {entry["name"]: _sum_from(entry) for entry in data["sums"]}
    spectrum = _spectrum_from(data["spectrum"]) if data["spectrum"] else None
    return Modes(result_from(data["solution"]), sums, _harmonics_from(data["harmonics"]), spectrum)


def _spectrum_from(rows: list[dict[str, Any]]) -> Spectrum:
    shape = (len(rows),)
    indices = np.array([row["indices"] for row in rows], dtype=np.int64).T
    return Spectrum(
        **dict(zip("lmkn", indices, strict=True)),
        frequency=real_numbers([row["frequency"] for row in rows], shape),
        amplitudes=complex_numbers([row["amplitudes"] for row in rows], (*shape, 2)),
        strain_spheroidal=complex_numbers([row["strain_spheroidal"] for row in rows], shape),
        strain_spherical=complex_numbers([row["strain_spherical"] for row in rows], shape),
        fluxes=named_numbers([dict(row["fluxes"]) for row in rows], shape),
        eigenvalue=real_numbers([row["eigenvalue"] for row in rows], shape),
        values=named_numbers([dict(row["values"]) for row in rows], shape),
    )


def _sum_from(data: dict[str, Any]) -> ModeSum:
    shape = (len(data["l"]), 2)
    return ModeSum(
        l=np.array(data["l"], dtype=np.int64),
        modes=real_numbers(data["values"], shape),
        terms=named_numbers([dict(row) for row in data["terms"]], shape),
        completion={name: real_numbers(sides, (2,)) for name, sides in data["completion"]},
        parameters={
            power: Parameter(estimate_from(fitted), None if exact is None else ExactDecimal(exact))
            for power, fitted, exact in data["parameters"]
        },
        lmin=data["lmin"],
        kmax=data["kmax"],
    )


def _harmonics_from(rows: list[dict[str, Any]]) -> Harmonics:
    shape = (len(rows), 2)
    amplitudes = fluxes = eigenvalue = None
    if any(row["fluxes"] for row in rows):
        # Static modes don't radiate.
        amplitudes = complex_numbers([row["amplitudes"] or [["0"] * 3] * 2 for row in rows], shape)
        fluxes = real_numbers([row["fluxes"] or [["0"] * 2] * 2 for row in rows], shape)
        eigenvalue = real_numbers([row["eigenvalue"] or GAP for row in rows], shape[:1])
    return Harmonics(
        l=np.array([row["l"] for row in rows], dtype=np.int64),
        m=np.array([row["m"] for row in rows], dtype=np.int64),
        psi0=complex_numbers([row["psi0"] for row in rows], shape),
        hertz=complex_numbers([row["hertz"] for row in rows], shape),
        amplitudes=amplitudes,
        fluxes=fluxes,
        eigenvalue=eigenvalue,
        values=named_numbers([dict(row["values"]) for row in rows], shape[:1]),
    )
