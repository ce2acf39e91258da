"""A program written against the second release. It must go on working as it is: don't edit it."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd

import selfforce

known = selfforce.observables()["p_dot"]
assert known.eccentric and known.inclined and known.bound_with_spin
assert not known.along and not known.per_mode
assert selfforce.formula_hash() == selfforce.FORMULA_HASH

result = selfforce.compute(
    spin=0.9, p=12, e=0.3, x=-0.5, observables="flux_infinity", digits=3, max_hours=1
)
assert (result.p, result.r0, result.e, result.x) == (12, 12, Decimal("0.3"), -0.5)
flux = result["flux_infinity"]
assert abs(flux - 3.1815002e-5) <= flux.value_error < 1e-7  # from pybhpt

e = np.array([[0.1], [0.2]])
p = selfforce.separatrix(0, e, x=1) + [20, 40]
assert np.allclose(p, [[26.2, 46.2], [26.4, 46.4]])
with ThreadPoolExecutor(2) as pool:
    rates = selfforce.sweep(p=p, e=e, observables="p_dot,e_dot", digits=3, executor=pool)
assert rates.shape == (2, 2) and (rates.status == "ok").all()
assert (rates["p_dot"] < 0).all() and (rates.errors["e_dot"] < abs(rates["e_dot"]) / 999).all()
assert (rates.p == p).all() and (rates.e == e).all() and (rates.x == 1).all()
assert pickle.loads(pickle.dumps(rates))["p_dot"].tolist() == rates["p_dot"].tolist()
columns = "spin p e x p_dot p_dot_error e_dot e_dot_error lmax precision status message"
assert list(pd.DataFrame(rates.table())) == columns.split()

modes = selfforce.modes(spin=0.5, p=40, e=0.05, x=0.9, digits=3)
spectrum: selfforce.Spectrum = modes.spectrum
loudest = spectrum.fluxes["flux_infinity"].argmax()
assert [getattr(spectrum, number)[loudest] for number in "lmkn"] == [2, 2, 0, 0]
assert abs(spectrum.frequency[loudest] - 0.0078) < 1e-4 and abs(spectrum.eigenvalue[loudest]) < 0.1
assert spectrum.amplitudes.shape == (len(spectrum.l), 2) and spectrum.values == {}
assert np.isclose(spectrum.strain_spherical[loudest], spectrum.strain_spheroidal[loudest], 0.01, 0)
assert {"frequency", "flux_horizon_error"} <= set(spectrum.table())

force = selfforce.along(p=20, e=0.1, points=8, part="dissipative", observables="force_t", digits=3)
assert isinstance(force, selfforce.Profile) and force.shortfalls == {} and force.lmax > 2
assert np.allclose(force.r[[0, 4]], [20 / 1.1, 20 / 0.9]) and not force.q_theta.any()
assert force["force_t"][0] > force["force_t"][4] > force.errors["force_t"][4] > 0
series: selfforce.Fourier = force.fourier["force_t"]
assert series.n.tolist() == list(range(-3, 4)) and series.coefficients.shape == series.k.shape
assert np.allclose(series(force.q_r), force["force_t"], rtol=0.01, atol=0)
assert list(force.table()) == ["q_r", "q_theta", "r", "theta", "force_t", "force_t_error"]

try:
    selfforce.compute(p=6.9, e=0.5)
except ValueError:
    print("done")
