"""Observables as functions of the orbital phases."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._grid import Arrays, ValuesByName
from ._numbers import ExactDecimal, Numbers, complex_numbers, real_numbers


@dataclass(frozen=True, eq=False)
class Fourier:
    """A curve as the sum of coefficients * exp(i (n q_r + k q_theta)), one term a row."""

    n: NDArray[np.int64]
    k: NDArray[np.int64]
    coefficients: Numbers

    def __call__(self, q_r: Any, q_theta: Any = 0) -> Any:
        """The sum at any phases, which broadcast. It lacks the terms that the points alias."""
        q_r, q_theta = np.broadcast_arrays(q_r, q_theta)
        phase = np.multiply.outer(q_r, self.n) + np.multiply.outer(q_theta, self.k)
        return (np.exp(1j * phase) @ self.coefficients.value).real


@dataclass(frozen=True, eq=False)
class Profile(Arrays):
    """Observables along one orbit: a dictionary of float64 arrays, by observable.

    Every array has the axis q_r, and on an inclined orbit a second one, q_theta.
    """

    spin: ExactDecimal
    p: ExactDecimal
    e: ExactDecimal
    x: ExactDecimal
    q_r: NDArray[np.float64]
    """The radial phase, which grows uniformly in Mino time from periastron."""
    q_theta: NDArray[np.float64]
    """The polar phase, from the least theta."""
    r: NDArray[np.float64]
    theta: NDArray[np.float64]
    fourier: dict[str, Fourier]
    lmax: int
    precision: str
    shortfalls: dict[str, str]
    """What to change, for each observable that is short of the digits asked for."""

    def table(self) -> dict[str, NDArray[Any]]:
        """Flat columns with a row for each point, as `pandas.DataFrame` takes them."""
        return self._table(("q_r", "q_theta", "r", "theta"), ())


def profile_from(data: dict[str, Any]) -> Profile:
    """The profile that the native module describes."""
    points = np.array(data["points"], dtype=np.float64)
    radial = len(np.unique(points[:, 0]))
    shape = (radial,) if radial == len(points) else (radial, len(points) // radial)
    q_r, q_theta, r, theta = points.T.reshape(4, *shape)
    curves = data["curves"]
    values = ValuesByName({curve["name"]: real_numbers(curve["values"], shape) for curve in curves})
    spin, p, e, x = map(ExactDecimal, data["orbit"])
    return Profile(
        values=values,
        errors=values.errors(),
        spin=spin,
        p=p,
        e=e,
        x=x,
        q_r=q_r,
        q_theta=q_theta,
        r=r,
        theta=theta,
        fourier={curve["name"]: _fourier_from(curve["fourier"]) for curve in curves},
        lmax=data["lmax"],
        precision=data["precision"],
        shortfalls={curve["name"]: curve["shortfall"] for curve in curves if curve["shortfall"]},
    )


def _fourier_from(terms: list[tuple[int, int, list[str]]]) -> Fourier:
    n, k = np.array([term[:2] for term in terms], dtype=np.int64).reshape(-1, 2).T
    return Fourier(n, k, complex_numbers([term[2] for term in terms], n.shape))
