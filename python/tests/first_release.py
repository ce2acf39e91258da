"""A program written against version 0.1.0. It must go on working as it is: don't edit it."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np

import selfforce

assert selfforce.__version__ and selfforce.FORMULA_HASH
known = selfforce.observables()["radial_force"]
assert known.name == "radial_force" and known.meaning and known.units and known.gauge
assert not known.with_spin

options: selfforce.Options = {"observables": "redshift, flux_total", "digits": 20, "threads": 1}
result = selfforce.compute(Fraction(10), 0, **options)
assert list(result) == list(result.estimates) == ["redshift", "flux_total"]
assert (result.r0, result.spin, result.shortfalls) == (10, 0, {})
assert result.lmax > 10 and isinstance(result.precision, str)
assert pickle.loads(pickle.dumps(result)) == result

redshift = result["redshift"]
exact = "-0.129122274392049459230635630034009"
assert isinstance(redshift.decimal, selfforce.ExactDecimal) and redshift.digits >= 20
assert abs(redshift.decimal - Decimal(exact)) <= redshift.decimal_error
assert float(redshift) == redshift.value == float(exact) and redshift.error < 1e-20
assert f"{redshift}" == str(redshift) and " ± " in str(redshift)
assert redshift == selfforce.Estimate(redshift.decimal, redshift.decimal_error, redshift.digits)
assert redshift in {redshift}
with mpmath.workdps(40):
    for twice in (redshift * mpmath.mpf(2), mpmath.mpf(2) * redshift.decimal):
        assert abs(twice - 2 * mpmath.mpf(exact)) < 1e-20

assert selfforce.compute("isco", lmax=12, lmin=5, radial_form="sasaki-nakamura").r0 == 6
assert abs(selfforce.compute(omega=0.001, lmax=12, precision=192).r0 - 100) < 1e-50
assert abs(selfforce.isco_shift(0, digits=6).value - 1.25101539) < 2e-6

with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(2) as pool:
    warnings.simplefilter("always")
    grid = selfforce.sweep([2, 10], [[0], [0.9]], executor=pool, chunk_size=1, digits=9)
    short = selfforce.compute(y=0.1, observables=["redshift"], digits=25, precision="double")
assert [warning.category for warning in caught][0] is selfforce.OrbitWarning
assert caught[-1].category is selfforce.AccuracyWarning and short.shortfalls["redshift"]
assert grid.status[0].tolist() == ["invalid", "ok"] and "light ring" in grid.message[0, 0]
assert np.allclose(grid["redshift"][:, 1], [-0.129122274, -0.114396684], rtol=0, atol=1e-9)
assert np.isnan(grid["radial_force"][1]).all()
assert list(grid.values) == list(grid.errors) == ["redshift", "radial_force"]
assert isinstance(grid.values, dict) and isinstance(grid.r0, selfforce.Numbers)
assert abs(grid.values["redshift"].decimal[0, 1] - Decimal(exact)) < 1e-9
assert 0 < grid.errors["redshift"].value[0, 1] < 1e-9
assert np.asarray(grid.r0).tolist() == [[2, 10], [2, 10]] and grid.spin.value[1, 0] == 0.9
assert grid.lmax[0, 0] == 0 and grid.precision[0, 1].startswith("double")
assert grid == grid and grid in {grid} and grid.r0 in {grid.r0}

modes = selfforce.modes(10, observables=["radial_force", "flux_total"], lmax=30)
force, waves = modes.sums["radial_force"], modes.harmonics
assert abs(modes.result["radial_force"].value - 0.014409385429) < 1e-8
assert force.l[0] == 2 and force.modes.value.shape == (29, 2) and force.lmin and force.kmax
assert np.allclose(force.terms["a1"].value[0], [0.02461265907813, -0.03636472502661], 1e-11, 0)
assert all(piece.value.shape == (2,) for piece in force.completion.values())
assert abs(force.parameters[1].fitted.value - float(force.parameters[1].analytic)) < 1e-9
assert waves.psi0.value.shape == waves.hertz.value.shape == (len(waves.l), 2)
assert waves.amplitudes.decimal[(waves.l == 2) & (waves.m == 2)].shape == (1, 2, 2)
assert abs(2 * waves.fluxes.value.sum() - 6.151631678463e-5) < 1e-15

for arguments, kind in [({"r0": 3}, ValueError), ({"r0": 10, "digit": 5}, TypeError)]:
    try:
        selfforce.compute(**arguments)
    except kind:
        continue
    raise AssertionError(arguments)
print("done")
