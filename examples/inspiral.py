"""Evolves an inspiral in FastEMRIWaveforms with rates from selfforce, and plots it.

    pip install ./python fastemriwaveforms matplotlib    # on Python 3.12 or later
    FEW_FILE_ALLOW_DOWNLOAD=no python examples/inspiral.py inspiral.svg

The rates of p, e and x are computed on a small grid around the inspiral, and interpolated.
"""

import argparse
from typing import Any, NamedTuple

import numpy as np
from few.trajectory.inspiral import EMRIInspiral
from few.trajectory.ode import PN5
from few.trajectory.ode.base import ODEBase
from few.utils.constants import YRSID_SI
from few.utils.geodesic import get_fundamental_frequencies
from few.utils.mappings.pn import Y_to_xI, xI_to_Y
from matplotlib.figure import Figure
from numpy.polynomial import chebyshev

import selfforce

MASSES = (1e6, 100.0)  # in solar masses
SPIN = 0.9
START = (30.0, 0.3, 0.7)  # p, e and x
END = 1.0  # the distance from the separatrix
RATES = ("p_dot", "e_dot", "x_dot")

# The grid is in v = sqrt(separatrix/p), e**2 and x, in which the scaled rates are smooth.
LOW, HIGH = np.array([0.32, 0.0, 0.65]), np.array([0.89, 0.1, 0.71])
NODES = (7, 3, 2)


def scales(p: Any, e: Any, separatrix: Any) -> Any:
    """How the three rates fall off with p and e, and grow towards the separatrix."""
    return np.array([p**-2 / (p - separatrix), e * p**-3 / (p - separatrix), p**-5.5])


def fit_rates(digits: int) -> Any:
    """The Chebyshev coefficients of the scaled rates, on the grid's three axes, by rate."""
    nodes = np.stack(np.meshgrid(*map(chebyshev.chebpts1, NODES))).reshape(3, -1)
    v, e_squared, x = (LOW + (HIGH - LOW) * (nodes.T + 1) / 2).T
    e = np.sqrt(e_squared)
    separatrix = selfforce.separatrix(SPIN, e, x)
    p = separatrix / v**2

    grid = selfforce.sweep(p=p, e=e, x=x, spin=SPIN, observables=RATES, digits=digits)

    scaled = np.array([grid[name] for name in RATES]) / scales(p, e, separatrix)
    basis = chebyshev.chebvander3d(nodes[0], nodes[1], nodes[2], [count - 1 for count in NODES])
    return np.linalg.solve(basis, scaled.T).reshape(*NODES, 3)


def model(coefficients: Any) -> type:
    """The equations of motion, as the class that `EMRIInspiral` takes."""

    class Teukolsky(ODEBase):  # type: ignore[misc]
        @property
        def separatrix_buffer_dist(self) -> float:
            return END

        def evaluate_rhs(self, y: Any) -> list[float]:
            p, e, x = y[:3]
            place = np.array([np.sqrt(self.p_sep_cache / p), e**2, x])
            if self.a != SPIN or (place < LOW).any() or (place > HIGH).any():
                # The integrator tries a shorter step, and gives up if that does not help.
                raise ValueError(f"(a, p, e, x) = ({self.a}, {p}, {e}, {x}) is outside the grid")
            node = 2 * (place - LOW) / (HIGH - LOW) - 1
            scaled = chebyshev.chebval3d(node[0], node[1], node[2], coefficients)
            rates = scaled * scales(p, e, self.p_sep_cache)
            return [*rates, *get_fundamental_frequencies(self.a, p, e, x)]

    return Teukolsky


class Track(NamedTuple):
    """An inspiral, at the integrator's steps."""

    years: Any
    p: Any
    e: Any
    x: Any


def evolve(equations: type, years: float = 100.0) -> Track:
    """The inspiral from `START`, for so many years or until it nears the separatrix."""
    p, e, x = START
    # The post-Newtonian model measures the inclination by Y = L_z / sqrt(L_z**2 + Q).
    inclination = xI_to_Y(SPIN, p, e, x) if equations is PN5 else x
    seconds, p, e, x, *_ = EMRIInspiral(func=equations)(*MASSES, SPIN, p, e, inclination, T=years)
    return Track(seconds / YRSID_SI, p, e, Y_to_xI(SPIN, p, e, x) if equations is PN5 else x)


def plot(tracks: dict[str, Track], path: str) -> None:
    """Draw p against time, and e and x against p."""
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    figure.suptitle(f"{MASSES[1]:,.0f} into {MASSES[0]:,.0f} solar masses, spin {SPIN}")
    panels = figure.subplots(1, 3)
    for panel, across, up in zip(panels, ("years", "p", "p"), ("p", "e", "x"), strict=True):
        for (label, track), style in zip(tracks.items(), ("-", "--"), strict=False):
            panel.plot(getattr(track, across), getattr(track, up), style, label=label)
        panel.set(xlabel=across, ylabel=up)
    panels[0].legend()
    figure.savefig(path)


def main() -> None:
    """Compute the grid, evolve both models and plot them."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", nargs="?", default="inspiral.svg")
    parser.add_argument("--digits", type=int, default=4, help="of the rates on the grid")
    arguments = parser.parse_args()

    tracks = {"selfforce": evolve(model(fit_rates(arguments.digits))), "5PN": evolve(PN5)}
    for label, track in tracks.items():
        years, p, e, x = np.array(track)[:, -1]
        print(f"{label}: p = {p:.3f}, e = {e:.4f}, x = {x:.4f} after {years:.3f} years")
    plot(tracks, arguments.picture)


if __name__ == "__main__":
    main()
