"""Relativistic inspirals and waveforms on generic orbits, for FastEMRIWaveforms 2.2.

    from few.waveform import GenerateEMRIWaveform
    from selfforce.few import GenericKerrWaveform

    generate = GenerateEMRIWaveform(GenericKerrWaveform, table="waves.npz")

The classes take a `selfforce.Table` or its path, run on the CPU, and can be pickled. A table serves
its mirror image too, in which the spin and x have the opposite signs.
"""

from __future__ import annotations

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

try:
    from few.summation.interpolatedmodesum import InterpolatedModeSum
    from few.trajectory.inspiral import EMRIInspiral
    from few.trajectory.ode.base import ODEBase
    from few.utils.baseclasses import ParallelModuleBase
    from few.utils.geodesic import get_fundamental_frequencies
    from few.utils.modeselector import ModeSelector
    from few.waveform.base import SphericalHarmonicWaveformBase
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "selfforce.few needs FastEMRIWaveforms: pip install fastemriwaveforms", name=error.name
    ) from error

from ._amplitudes import harmonics
from ._table import Table

__all__ = ["GenericKerrAmplitudes", "GenericKerrTrajectory", "GenericKerrWaveform"]

TableLike: TypeAlias = Table | str | os.PathLike[str]

# Where an inspiral ends, unless its table does sooner. The package's own models end there too.
_LAST_DELTA_P = 0.05
# An orbit counts as on the edge of a table within this.
_EDGE = 1e-11
_MIRROR = np.array([1, -1, -1, -1])


def _opened(table: TableLike) -> Table:
    return table if isinstance(table, Table) else Table(table)


def _side(table: Table, a: Any, x: Any) -> int:
    """1 if the table holds this spin and x, and -1 if it holds their mirror image."""

    def misses(side: int) -> list[bool]:
        ends = (table.region["spin"], table.region["x"])
        return [
            bool(np.any(np.abs(side * own - np.clip(side * own, *end)) > _EDGE))
            for own, end in zip((a, x), ends, strict=True)
        ]

    # On a tie, the table's own refusal names the cause.
    return -1 if misses(-1) < misses(1) else 1


class GenericKerrTrajectory(ODEBase):  # type: ignore[misc]
    """The equations of motion, for `EMRIInspiral(func=GenericKerrTrajectory, table=...)`.

    Args:
        table: One with p_dot, e_dot and x_dot.
        until_delta_p: The distance from the separatrix at which it ends. Default: 0.05, or the
            table's least if that is greater.
        total_mass: Take M = m1 + m2 and the symmetric mass ratio, as the package's own models do.
            The default, M = m1 and m2/m1, gives the inspiral of `selfforce.inspiral`. The two
            differ at the next order in the mass ratio, which is some radians.
    """

    # The package's own version forgets the table.
    __reduce__ = object.__reduce__

    def __init__(
        self,
        *args: Any,
        table: TableLike,
        until_delta_p: float | None = None,
        total_mass: bool = False,
        **kwargs: Any,
    ) -> None:
        """Open the table, and check that it can drive an inspiral."""
        super().__init__(*args, **kwargs)
        self.table, self.total_mass = _opened(table), total_mass
        least, most = self.table.region["delta_p"]
        self._last = max(least, _LAST_DELTA_P) if until_delta_p is None else until_delta_p
        if not least <= self._last < most:
            raise ValueError(f"an inspiral cannot end at {self._last} in {self.table}")
        spin, e, x, _ = (ends[0] for ends in self.table.region.values())
        self.table._native.rates_nearby((spin, self.table.separatrix(spin, e, x) + most, e, x))

    @property
    def background(self) -> str:
        """With plain "Kerr", the package would put 1e-6 in place of any spin below that."""
        return "Kerr, with any spin"

    @property
    def separatrix_buffer_dist(self) -> float:
        """The distance from the separatrix at which an inspiral ends."""
        return self._last

    def add_fixed_parameters(
        self, m1: float, m2: float, a: float, additional_args: Any = None
    ) -> None:
        """Take in the masses and the spin."""
        super().add_fixed_parameters(m1, m2, a, additional_args)
        # The package counts time in units of (m1 + m2)/massratio, and phases in 1/massratio.
        clock = 1 if self.total_mass else (m1 + m2) / m1
        self._scales = np.repeat([clock**3, clock], 3)

    def cache_values_and_check_bounds(self, y: NDArray[np.float64]) -> bool:
        """The table itself refuses an orbit, and the integrator then takes a shorter step."""
        return True

    def evaluate_rhs(self, y: NDArray[np.float64], **kwargs: Any) -> NDArray[np.float64]:
        """The rates of p, e and x, and the frequencies in phi, theta and r."""
        a, (p, e, x) = self.a, y[:3]
        side = _side(self.table, a, x)
        p_dot, e_dot, x_dot = self.table._native.rates_nearby((side * a, p, e, side * x))
        sense = -1 if a < 0 else 1
        azimuthal, polar, radial = get_fundamental_frequencies(sense * a, p, e, sense * x)
        rates = np.array([p_dot, e_dot, side * x_dot, sense * azimuthal, polar, radial])
        return np.asarray(rates * self._scales)

    def _separatrix(self, e: Any, x: Any, a: Any) -> Any:
        side = _side(self.table, a, x)
        return self.table.separatrix(side * np.asarray(a), e, side * np.asarray(x))

    def min_p(self, e: Any, x: Any = 1, a: Any = 0, separatrix_buffer: float | None = None) -> Any:
        """The least p. It refuses an e, x or spin outside the table."""
        last = self._last if separatrix_buffer is None else separatrix_buffer
        return self._separatrix(e, x, a) + last

    def max_p(self, e: Any, x: Any = 1, a: Any = 0) -> Any:
        """The greatest p."""
        return self._separatrix(e, x, a) + self.table.region["delta_p"][1]

    def bounds_e(
        self, p: float, x: float = 1, a: float = 0, separatrix_buffer: Any = None, **_: Any
    ) -> list[float]:
        """The least and the greatest e that the table holds at this p."""
        from scipy.optimize import brentq

        def meeting(limit: Any) -> float:
            """The e at which this limit on p, which rises with e, reaches p."""
            if limit(low) >= p or limit(high) <= p:
                return low if limit(low) >= p else high
            return float(brentq(lambda e: limit(e) - p, low, high))

        low, high = self.table.region["e"]
        if not self.min_p(low, x, a, separatrix_buffer) <= p <= self.max_p(high, x, a):
            raise ValueError(f"the table has no orbit with p = {p} at this x and spin")
        return [
            meeting(lambda e: self.max_p(e, x, a)),
            meeting(lambda e: self.min_p(e, x, a, separatrix_buffer)),
        ]

    def min_e(self, p: Any, x: Any = 1, a: Any = 0) -> Any:
        """The least e."""
        return np.vectorize(lambda *orbit: self.bounds_e(*orbit)[0])(p, x, a)[()]

    def max_e(self, p: Any, x: Any = 1, a: Any = 0) -> Any:
        """The greatest e."""
        return np.vectorize(lambda *orbit: self.bounds_e(*orbit)[1])(p, x, a)[()]

    def bounds_x(self, p: Any = None, e: Any = None, a: float = 0) -> list[float]:
        """The table's interval of x, or its mirror image if only that has this spin."""
        low, high = self.table.region["spin"]
        side = 1 if low <= a <= high else -1
        return sorted(side * end for end in self.table.region["x"])

    def bounds_a(self, p: Any = None, e: Any = None, x: float = 1) -> list[float]:
        """The table's interval of the spin, or its mirror image if only that has this x."""
        low, high = self.table.region["x"]
        side = 1 if low <= x <= high else -1
        return sorted(side * end for end in self.table.region["spin"])

    def isvalid_pex(
        self,
        p: float = 20,
        e: float = 0,
        x: float = 1,
        a: float = 0,
        p_buffer: tuple[float, float] = (0, 0),
        separatrix_buffer: float | None = None,
        **_: Any,
    ) -> None:
        """Raise a `ValueError` unless an inspiral can start here."""
        least, most = self.bounds_p(e, x, a, p_buffer, separatrix_buffer)
        if not least <= p <= most + _EDGE * p:
            raise ValueError(f"p = {p} is outside the table, which has {least} to {most} here")

    def distance_to_outer_boundary(self, y: NDArray[np.float64]) -> float:
        """It turns negative where an inspiral that runs backwards leaves the table."""
        (p, e, x), region = y[:3], self.table.region
        side = _side(self.table, self.a, x)
        inside = np.clip(e, *region["e"]), side * np.clip(side * x, *region["x"])
        margins = [self.max_p(*inside, self.a) - p]
        for own, (low, high) in ((e, region["e"]), (side * x, region["x"])):
            # It stops just inside, where the amplitudes can still be had.
            margins += [min(high - own, own - low) + _EDGE / 2] * (low < high)
        return float(min(margins))


class _Places:
    """Finds modes by their four numbers, as an index into a four-dimensional array would."""

    def __init__(self, modes: NDArray[np.int64]) -> None:
        self._places = {tuple(mode): place for place, mode in enumerate(modes.tolist())}

    def __getitem__(self, numbers: tuple[Any, ...]) -> NDArray[np.int64]:
        try:
            return np.array([self._places[mode] for mode in zip(*numbers, strict=True)])
        except KeyError as error:
            raise ValueError(f"the table lacks the mode {np.array(error.args[0])}") from None


class GenericKerrAmplitudes(ParallelModuleBase):  # type: ignore[misc]
    """The amplitudes, in the package's convention: minus those of `selfforce.amplitudes`.

    A call gives the modes with m >= 0, in the order of `l_arr_no_mask` and the arrays beside it.
    The mode (l, -m, -k, -n) is (-1)**(l + k) times the conjugate of (l, m, k, n).

    Args:
        table: One with amplitudes.
        mirrored: List the modes for the table's mirror image, in which m has the other sign.
    """

    def __init__(self, table: TableLike, mirrored: bool = False, force_backend: Any = None) -> None:
        """Open the table, and lay its modes out as the package's mode selector takes them."""
        super().__init__(force_backend=force_backend)
        self.table = _opened(table)
        if not len(self.table.modes):
            raise ValueError("the table has no amplitudes; build it with a strain_tolerance")
        modes = self.table.modes * ([1, -1, 1, 1] if mirrored else 1)
        modes = np.unique(np.concatenate([modes, modes * _MIRROR]), axis=0)
        level, rising = modes[modes[:, 1] == 0], modes[modes[:, 1] > 0]
        self.modes = np.concatenate([level, rising, rising * _MIRROR])
        self.num_teuk_modes = len(level) + len(rising)
        listed = self.modes[: self.num_teuk_modes].T
        self.l_arr_no_mask, self.m_arr_no_mask, self.k_arr_no_mask, self.n_arr_no_mask = listed
        orders, places = np.unique(self.modes[:, :2], axis=0, return_inverse=True)
        (self.unique_l, self.unique_m), self.inverse_lm = orders.T, places.ravel()
        self.index_map_arr = _Places(self.modes)

    @classmethod
    def supported_backends(cls) -> Any:
        """Only the CPU."""
        return cls.CPU_ONLY()

    def __call__(self, a: Any, p: Any, e: Any, xI: Any, *, specific_modes: Any = None) -> Any:
        """An array with a row for each orbit, or for a list of (l, m, k, n), a dictionary."""
        if isinstance(specific_modes, list):
            modes = np.array(specific_modes)
        else:
            modes = self.modes[
                slice(self.num_teuk_modes) if specific_modes is None else specific_modes
            ]
        a, p, e, x = np.atleast_1d(a, p, e, xI)
        side = _side(self.table, a, x)
        # Reflecting phi turns one side into the other.
        signs = -1 if side > 0 else -((-1.0) ** (modes[:, 0] + modes[:, 2]))
        found = self.table.amplitudes(
            spin=side * a, p=p, e=e, x=side * x, modes=modes * [1, side, 1, 1]
        )
        values = signs * found.values
        if isinstance(specific_modes, list):
            return dict(zip(map(tuple, specific_modes), values.T, strict=True))
        return values


def _harmonics(
    degrees: Any, orders: Any, theta: float, phi: float, include_minus_m: bool = False
) -> NDArray[np.complex128]:
    """In place of the package's, which end at l = 10."""
    pairs = np.stack([degrees, orders], axis=-1)
    return harmonics(np.concatenate([pairs] + [pairs * [1, -1]] * include_minus_m), theta, phi)


class _Selector(ModeSelector):  # type: ignore[misc]
    """The package sums the modes with m < 0 with the sign (-1)**l. This adds the (-1)**k."""

    def __init__(self, amplitudes: GenericKerrAmplitudes, _: Any, **kwargs: Any) -> None:
        super().__init__(amplitudes, _harmonics, **kwargs)

    def __call__(self, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        amplitudes, ylms, degrees, m, k, *rest = super().__call__(*args, **kwargs)
        signs = np.concatenate([np.ones(len(k)), (-1.0) ** k])
        return amplitudes, ylms * signs, degrees, m, k, *rest


class GenericKerrWaveform(SphericalHarmonicWaveformBase):  # type: ignore[misc]
    """The source-frame waveform, for `GenerateEMRIWaveform(GenericKerrWaveform, table=...)`.

    With zero phases, the orbit starts at periastron, and furthest towards the hole's spin axis.

    Args:
        table: One with the rates and with amplitudes.
        inspiral_kwargs: For `EMRIInspiral` and `GenericKerrTrajectory`.
        sum_kwargs: For `InterpolatedModeSum`. The output is in the time domain.
        mode_selector_kwargs: For `ModeSelector`.
    """

    background = "Kerr"
    descriptor = "eccentric inclined"
    frame = "source"
    needs_Y = False
    allow_batching = False

    def __init__(
        self,
        table: TableLike,
        inspiral_kwargs: dict[str, Any] | None = None,
        sum_kwargs: dict[str, Any] | None = None,
        mode_selector_kwargs: dict[str, Any] | None = None,
        force_backend: Any = None,
    ) -> None:
        """Open the table, and set up the package's modules with it."""
        self.table = _opened(table)
        if (sum_kwargs or {}).get("output_type", "td") != "td":
            raise ValueError('output_type must be "td"')
        equations = {"func": GenericKerrTrajectory, "table": self.table}
        super().__init__(
            inspiral_module=EMRIInspiral,
            amplitude_module=GenericKerrAmplitudes,
            sum_module=InterpolatedModeSum,
            mode_selector_module=_Selector,
            inspiral_kwargs=equations | (inspiral_kwargs or {}),
            # The package turns the frame so that x is positive.
            amplitude_kwargs={"table": self.table, "mirrored": self.table.region["x"][0] < 0},
            sum_kwargs=dict(sum_kwargs or {}),
            mode_selector_kwargs=dict(mode_selector_kwargs or {}),
            force_backend=force_backend,
        )

    @classmethod
    def supported_backends(cls) -> Any:
        """Only the CPU."""
        return cls.CPU_ONLY()

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The ends of spin, e, x and delta_p. For p, see `inspiral_generator.bounds_p0`."""
        return self.table.region

    def sanity_check_viewing_angles(self, theta: float, phi: float) -> tuple[float, float]:
        """The harmonics check them."""
        return theta, phi

    def sanity_check_init(
        self, m1: float, m2: float, a: float, p0: float, e0: float, xI: float
    ) -> tuple[float, float]:
        """The trajectory checks them."""
        return a, xI

    def sanity_check_traj(self, a: float, p: Any, e: Any, xI: Any) -> None:
        """The table checks each orbit."""

    def __call__(
        self,
        m1: float,
        m2: float,
        a: float,
        p0: float,
        e0: float,
        xI0: float,
        theta: float,
        phi: float,
        *,
        Phi_theta0: float = 0.0,
        **kwargs: Any,
    ) -> NDArray[np.complex128]:
        """h_+ - i h_x, with the arguments of the package's own waveforms."""
        # A retrograde orbit is summed in a frame that is upside down.
        if (a < 0) != (xI0 < 0):
            Phi_theta0 += np.pi
        orbit = (m1, m2, a, p0, e0, xI0, theta, phi)
        return np.asarray(self._generate_waveform(*orbit, Phi_theta0=Phi_theta0, **kwargs))
