"""Time pybhpt on a bound orbit (G = c = M = mu = 1): its fluxes or its redshift.

Prints one JSON line. --x is the cosine of the inclination, negative if retrograde.
The search for modes is generous, so `seconds` charges pybhpt only for the fewest
modes that reach --tolerance, chosen with hindsight. `modes` is their number, with
each mirror pair counted once. `search_seconds` is the time of all that were tried.
"""

import argparse
import functools
import json
import math
import time
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode
from scipy.special import ellipk

from pybhpt_circular import tail

FLUXES = [
    f"{name}_{end}"
    for name in ("flux", "angular_momentum_flux", "carter_flux")
    for end in ("infinity", "horizon")
]
PATIENCE = 3  # negligible modes in a row that end a walk over n
PAD = 6  # polar harmonics beyond those that exist without spin


class Modes:
    """Sums one degree at a time, and keeps each mode's size and cost."""

    def __init__(self, args: Namespace, term: Callable[..., Any]) -> None:
        self.args, self.term = args, term
        self.log: list[tuple[float, float]] = []
        self.peaks: dict[int, int] = {}
        self.orbit = geodesic(args.spin, args.p, args.e, args.x, 64)

    def one(self, l: int, m: int, k: int, n: int) -> Any:
        start = time.process_time()
        value = np.atleast_1d(self.term(self.orbit, self.args, l, m, k, n))
        self.log.append((size(value), time.process_time() - start))
        return value

    def over_n(self, l: int, m: int, k: int, turns: int, floor: float) -> Any:
        """`turns` counts the cycles per orbit, on which the spectrum's peak depends most."""
        if self.args.e == 0:
            return self.one(l, m, k, 0)
        centre = self.peaks.get(turns, self.peaks.get(turns - 1, 0))
        terms = {centre: self.one(l, m, k, centre)}
        for step in (1, -1):
            n, quiet = centre, 0
            while quiet < PATIENCE and abs(n - centre) < 2000:
                n += step
                terms[n] = self.one(l, m, k, n)
                quiet = quiet + 1 if size(terms[n]) < floor else 0
        peak = max(terms, key=lambda n: size(terms[n]))
        if size(terms[peak]) > floor:
            self.peaks[turns] = peak
        return sum(terms.values())

    def degree(self, l: int, floor: float) -> Any:
        sense = 1 if self.args.x > 0 else -1
        if abs(self.args.x) == 1:
            orders = [(sense * turns, 0, turns) for turns in range(l + 1)]
        else:
            orders = [
                (m, turns - sense * m, turns)
                for m in range(-l, l + 1)
                for turns in range(l + 1 + (PAD if self.args.spin else 0))
            ]
        # (-m, -k, -n) mirrors (m, k, n), and gives the same again.
        return sum(
            (2 if turns or m else 1) * self.over_n(l, m, k, turns, floor)
            for m, k, turns in orders
            if turns or m >= 0
        )

    def cost(self, slack: float) -> dict[str, float]:
        sizes, seconds = np.array(sorted(self.log)).T
        needed = 2 * np.cumsum(sizes) > slack
        return {
            "modes": int(needed.sum()),
            "seconds": seconds[needed].sum(),
            "search_seconds": seconds.sum(),
            "modes_tried": len(self.log),
        }


def size(value: Any) -> Any:
    return np.abs(value[:2]).sum()


geodesic = functools.cache(KerrGeodesic)


def solved(orbit: KerrGeodesic, args: Namespace, s: int, l: int, m: int, k: int, n: int) -> Any:
    """With the samples that this mode needs: too few give nonsense, and no warning."""
    apastron = (1 - args.e**2) ** 1.5 / (1 - args.e) ** 2
    cycles = apastron * abs(orbit.mode_frequency(m, k, n)) / orbit.frequencies[0] if args.e else 0
    needed = args.resolution * (max(1.5 * cycles, 2 * abs(k)) + 2 * l + 32)
    samples = 2 ** math.ceil(math.log2(needed))
    orbit = geodesic(args.spin, args.p, args.e, args.x, samples)
    mode = TeukolskyMode(s, l, m, k, n, orbit)
    mode.solve(orbit, args.method, samples)
    return mode


def mode_flux(orbit: KerrGeodesic, args: Namespace, l: int, m: int, k: int, n: int) -> Any:
    """Energy, L_z and Q, each to infinity and into the horizon."""
    if abs(orbit.mode_frequency(m, k, n)) < 1e-12:
        return np.zeros(6)
    flux = FluxMode(orbit, solved(orbit, args, -2, l, m, k, n))
    return [
        part[end]
        for part in (flux.energy, flux.angularmomentum, flux.carterconstant)
        for end in "IH"
    ]


def job_flux(args: Namespace) -> dict[str, Any]:
    modes, total = Modes(args, mode_flux), np.zeros(6)
    quadrupole = 6.4 * (1 - args.e**2) ** 1.5 / args.p**5
    for l in range(2, 61):
        degree = modes.degree(l, args.tolerance * quadrupole / 1000)
        total += degree
        if size(degree) < args.tolerance * size(total) / 2:
            break
    return {
        "lmax": l,
        **dict(zip(FLUXES, total, strict=True)),
        **modes.cost(args.tolerance * size(total)),
    }


def mode_huu(orbit: KerrGeodesic, args: Namespace, l: int, m: int, k: int, n: int) -> Any:
    """One mode of the proper-time average of h_uu, over U, from its two source integrals."""
    mode = solved(orbit, args, 2, l, m, k, n)
    value, slope = mode.homogeneousradialsolution, mode.homogeneousradialderivative
    r, a, omega = mode.radialpoint(0), args.spin, mode.omega
    wronskian = (r * r - 2 * r + a * a) ** 3 * (
        value("In", 0) * slope("Up", 0) - value("Up", 0) * slope("In", 0)
    )
    lam, c = mode.eigenvalue + 4, a * omega
    starobinsky = math.sqrt(
        lam**2 * (lam + 2) ** 2
        + 8 * c * (m - c) * lam * (5 * lam + 6)
        + 48 * c * c * (2 * lam + 3 * (m - c) ** 2)
    )
    product = wronskian * mode.amplitude("In") * mode.amplitude("Up")
    return -(product / ((-1) ** (l + m + k) * starobinsky - 12j * omega)).real / (2 * math.pi)


def averages(args: Namespace) -> tuple[Any, ...]:
    """U = <dt/dtau>, and the proper-time averages of the completion's and the singular h_uu."""
    a, orbit = args.spin, KerrGeodesic(args.spin, args.p, args.e, args.x, 256)
    energy, lz, carter = orbit.orbitalconstants
    rate_t, rate_r, rate_theta = orbit.minofrequencies[:3]
    phases = (np.arange(96) + 0.5) * 2 * np.pi / 96
    r = np.array([[orbit.radial_position(q / rate_r) if args.e else args.p] for q in phases])
    z = np.cos(
        [orbit.polar_position(q / rate_theta) if abs(args.x) < 1 else np.pi / 2 for q in phases]
    )
    sigma, delta, sin2 = r * r + a * a * z * z, r * r - 2 * r + a * a, 1 - z * z
    p_r2 = (
        (energy * (r * r + a * a) - a * lz) ** 2 - delta * (r * r + (lz - a * energy) ** 2 + carter)
    ) / delta**2
    p_theta2 = carter - z * z * (a * a * (1 - energy**2) + lz * lz / sin2)

    def momentum_squared(mass: complex, a: complex) -> Any:
        delta = r * r - 2 * mass * r + a * a
        return (
            delta * p_r2
            - (energy * (r * r + a * a) - a * lz) ** 2 / delta
            + p_theta2
            + (lz - a * energy * sin2) ** 2 / sin2
        ) / (r * r + a * a * z * z)

    step = 1e-30j  # a complex-step derivative along dM = E, dJ = L_z
    mass = 1 + step * energy
    completion = -(momentum_squared(mass, (a + step * lz) / mass) / step).real

    polar = sigma + p_theta2
    azimuthal = ((r * r + a * a) ** 2 - a * a * delta * sin2) / sigma + lz * lz / sin2
    mean, det = (polar + azimuthal) / 2, polar * azimuthal - p_theta2 * lz * lz / sin2
    larger = mean + np.sqrt(np.maximum(mean**2 - det, 0))
    singular = 4 * ellipk(1 - det / larger**2) / (np.pi * np.sqrt(larger))
    return rate_t / sigma.mean(), *(
        (sigma * f).mean() / sigma.mean() for f in (completion, singular)
    )


def job_redshift(args: Namespace) -> dict[str, Any]:
    modes, (u, completion, singular) = Modes(args, mode_huu), averages(args)
    floor = args.tolerance * singular / 1000
    regular = np.array([u * modes.degree(l, floor)[0] for l in range(2, args.lmax + 1)]) - singular
    rest, spread = tail(regular, args.lmax, spheroidal=args.spin != 0)
    huu = regular.sum() + rest + completion - 2 * singular
    return {
        "redshift": u * huu / 2,
        "fit_spread": u * spread / 2,
        "mean_ut": u,
        "singular": singular,
        "completion": completion,
        "l_modes": list(regular + singular),
        **modes.cost(args.tolerance * singular),
    }


def main() -> None:
    jobs = {"flux": job_flux, "redshift": job_redshift}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--job", choices=jobs, required=True)
    parser.add_argument("--spin", type=float, default=0.0)
    parser.add_argument("--p", type=float, required=True)
    parser.add_argument("--e", type=float, default=0.0)
    parser.add_argument("--x", type=float, default=1.0)
    parser.add_argument("--tolerance", type=float, default=1e-8)
    parser.add_argument("--lmax", type=int, default=14, help="for the redshift")
    parser.add_argument("--resolution", type=float, default=1, help="scales the samples per orbit")
    parser.add_argument("--method", default="TEUK", help="pybhpt's radial solver")
    args = parser.parse_args()
    print(json.dumps({**vars(args), **jobs[args.job](args)}))


if __name__ == "__main__":
    main()
