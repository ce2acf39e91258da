"""The amplitudes of a waveform's modes."""

import warnings
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._input import Number, real
from ._results import AccuracyWarning

# The modes as four 32-bit integers each, and the tolerance.
Choice: TypeAlias = tuple[bytes, float | None]


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """The same modes on every orbit. The last axis of `values` and `errors` is that of the modes.

    h_+ - i h_x is mu/r times the sum of
    values * Y_lm(theta, phi) * exp(-i (m phase_phi + k phase_theta + n phase_r)),
    with spherical harmonics of spin weight -2.
    """

    modes: NDArray[np.int64]
    """A row (l, m, k, n) for each mode."""
    values: NDArray[np.complex128]
    errors: NDArray[np.float64]
    """Bounds on the sizes of the errors."""
    strain_error: NDArray[np.float64] | None
    """For each orbit, a bound on the strain's relative error. A fixed set of modes has none."""

    def __getitem__(self, mode: tuple[int, int, int, int]) -> NDArray[np.complex128]:
        """The amplitude of one mode on every orbit."""
        (places,) = np.nonzero((self.modes == mode).all(axis=1))
        if not places.size:
            raise KeyError(mode)
        return self.values[..., places[0]]

    def strain(
        self,
        theta: float,
        phi: float,
        phase_r: ArrayLike = 0,
        phase_theta: ArrayLike = 0,
        phase_phi: ArrayLike = 0,
    ) -> NDArray[np.complex128]:
        """The sum above, in one direction. The phases broadcast against the orbits."""
        phases = np.stack(np.broadcast_arrays(phase_phi, phase_theta, phase_r), axis=-1)
        turns = np.exp(-1j * (phases @ self.modes[:, 1:].T))
        return np.asarray((self.values * turns) @ harmonics(self.modes[:, :2], theta, phi))


def harmonics(orders: NDArray[Any], theta: float, phi: float) -> NDArray[np.complex128]:
    """The spherical harmonics of spin weight -2, for each row (l, m)."""
    if not (0 <= theta <= np.pi and np.isfinite(phi)):
        raise ValueError(f"theta = {theta} must lie from 0 to pi, and phi = {phi} must be finite")
    distinct, places = np.unique(orders, axis=0, return_inverse=True)
    polar = _native.harmonics([(int(degree), int(m)) for degree, m in distinct], float(theta))
    return np.asarray(polar * np.exp(1j * distinct[:, 1] * phi))[places.ravel()]


def mode_choice(modes: ArrayLike | None, tolerance: Number | None) -> Choice:
    """The two arguments that choose modes, as the native module takes them."""
    rows = np.empty((0, 4), np.int32) if modes is None else np.atleast_2d(modes)
    is_shaped = rows.ndim == 2 and rows.shape[1] == 4 and (len(rows) > 0 or modes is None)
    if not (is_shaped and rows.dtype.kind in "iu"):
        raise TypeError("modes must be one or more rows of four integers (l, m, k, n)")
    if (rows != rows.astype(np.int32)).any() or (rows[:, 0] < 0).any():
        raise ValueError("a mode's numbers are out of range")
    accuracy = None if tolerance is None else real("strain_tolerance", tolerance)
    return rows.astype(np.int32).tobytes(), accuracy


def modes_from(packed: bytes) -> NDArray[np.int64]:
    """The rows (l, m, k, n) that the native module describes."""
    return np.frombuffer(packed, np.int32).reshape(-1, 4).astype(np.int64)


def amplitudes_from(data: dict[str, Any], shape: tuple[int, ...]) -> Amplitudes:
    """The amplitudes that the native module describes, for orbits of this shape."""
    if data["shortfall"]:
        warnings.warn(data["shortfall"], AccuracyWarning, stacklevel=3)
    modes = modes_from(data["modes"])
    return Amplitudes(
        modes=modes,
        values=np.frombuffer(bytearray(data["values"]), np.complex128).reshape(*shape, len(modes)),
        errors=np.frombuffer(bytearray(data["errors"])).reshape(*shape, len(modes)),
        strain_error=np.reshape(data["strain_errors"], shape) if data["strain_errors"] else None,
    )
