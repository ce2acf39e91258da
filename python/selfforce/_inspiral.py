"""The result of an inspiral."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._amplitudes import Amplitudes
from ._grid import Arrays, ValuesByName
from ._numbers import ExactDecimal, named_numbers


@dataclass(frozen=True, eq=False)
class Resonance(Arrays):
    """Where an inspiral crosses a resonance, whose jump it leaves out: p, e, x, t and phases."""

    ratio: tuple[int, int]
    """Omega_r : Omega_theta, in lowest terms."""


@dataclass(frozen=True, eq=False)
class Inspiral(Arrays):
    """A dictionary of float64 arrays: p, e, x, t, phase_r, phase_theta and phase_phi."""

    spin: ExactDecimal
    end: str
    """The limit that it met: "delta_p", "p" or "duration"."""
    resonances: list[Resonance]
    amplitudes: Amplitudes | None
    """Those at each point, if any were asked for."""
    _in_radians: bool

    def table(self) -> dict[str, NDArray[Any]]:
        """Flat columns with a row for each point, as `pandas.DataFrame` takes them."""
        return self._table((), ())

    def strain(self, theta: float, phi: float) -> NDArray[np.complex128]:
        """h_+ - i h_x times r/mu at each point, in one direction. The phases must be in radians."""
        if self.amplitudes is None:
            raise ValueError("the inspiral has no amplitudes; give modes or a strain_tolerance")
        if not self._in_radians:
            raise ValueError("the phases are scaled; give mass and secondary_mass")
        phases = (self[name] for name in ("phase_r", "phase_theta", "phase_phi"))
        return self.amplitudes.strain(theta, phi, *phases)


def inspiral_from(
    data: dict[str, Any], shape: tuple[int, ...], amplitudes: Amplitudes | None, in_radians: bool
) -> Inspiral:
    """The inspiral that the native module describes, with points of this shape."""
    values = ValuesByName(named_numbers([dict(point) for point in data["points"]], shape))
    resonances = []
    for (radial, polar), point in data["resonances"]:
        own = ValuesByName(named_numbers([dict(point)], ()))
        resonances.append(Resonance(values=own, errors=own.errors(), ratio=(radial, polar)))
    return Inspiral(
        values=values,
        errors=values.errors(),
        spin=ExactDecimal(data["spin"]),
        end=data["end"],
        resonances=resonances,
        amplitudes=amplitudes,
        _in_radians=in_radians,
    )
