import copy
import json
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import selfforce

REDSHIFT = Decimal("-0.129122274392049459230635630034009")


@pytest.fixture(scope="module")
def grid():
    return selfforce.sweep([10, 20, 40], observables=["Redshift", "flux-total"], digits=6)


@pytest.fixture(scope="module")
def estimate():
    return selfforce.compute(10, observables="redshift", digits=22)["redshift"]


def test_a_sweep_is_a_dictionary_of_arrays(grid):
    assert "redshift" in grid and "radial_force" not in grid and grid.get("nothing") is None
    assert list(grid) == list(grid.keys()) == ["redshift", "flux_total"]
    assert len(grid) == 2 and grid.shape == (3,)
    for (name, array), same in zip(grid.items(), grid.values(), strict=True):
        assert array is same is grid[name] is grid.values[name].value


def test_a_sweep_can_be_stored_and_copied(grid, tmp_path):
    for twin in (pickle.loads(pickle.dumps(grid)), copy.deepcopy(grid)):
        assert twin["redshift"].tolist() == grid["redshift"].tolist()
        assert twin.r0.decimal.tolist() == [10, 20, 40]
    np.savez(tmp_path / "grid.npz", r0=grid.r0, **grid)
    with np.load(tmp_path / "grid.npz") as stored:
        assert stored["r0"].tolist() == [10, 20, 40] and len(stored["flux_total"]) == 3


def test_pandas_takes_a_sweep(grid):
    frame = pd.DataFrame(grid, index=grid.r0)
    assert list(frame) == ["redshift", "flux_total"]
    assert frame.loc[10.0, "redshift"] == grid["redshift"][0]
    assert pd.DataFrame({"r0": grid.r0}).r0.dtype == pd.Series(grid.r0).dtype == np.float64


def test_the_table_of_a_grid_has_a_row_for_each_orbit_and_true_errors():
    grid = selfforce.sweep([10, 20], [[0], [0.5]], observables="redshift", digits=20)
    frame = pd.DataFrame(grid.table())
    assert frame[["r0", "spin"]].values.tolist() == [[10, 0], [20, 0], [10, 0.5], [20, 0.5]]
    assert (frame.status == "ok").all()
    assert abs(Decimal(frame.redshift[0]) - REDSHIFT) <= frame.redshift_error[0] < 1e-16


def test_numbers_act_as_their_values(grid):
    r0 = grid.r0
    assert (r0[0], r0[-1], len(r0), list(r0), r0.shape) == (10, 40, 3, [10, 20, 40], (3,))
    assert (1 / r0).tolist() == (r0**-1).tolist() == [0.1, 0.05, 0.025]
    assert grid["redshift"][r0 == 20] == grid["redshift"][1] and r0[r0 > 10].tolist() == [20, 40]
    assert r0.max() == np.max(r0) == 40 and np.sqrt(r0 * r0).tolist() == r0.tolist()
    assert np.interp(15, r0, -r0) == -15 and np.stack([r0, grid.spin]).shape == (2, 3)
    assert json.dumps(r0.tolist()) == "[10.0, 20.0, 40.0]"
    assert repr(r0) == "Numbers([10., 20., 40.])"
    assert selfforce.compute(r0[0], lmax=12).r0 == 10
    r0 += 1
    assert (r0[0], grid.r0[0]) == (11, 10)


def test_an_estimate_acts_as_its_value(estimate):
    value = float(REDSHIFT)
    assert [estimate * 2, 2 * estimate, estimate + estimate] == [2 * value] * 3
    assert (1 / estimate, -estimate, abs(estimate)) == (1 / value, -value, -value)
    assert estimate == value and estimate != 0 and -1 < estimate < 0
    assert round(estimate, 3) == -0.129 and np.exp(estimate) == np.exp(value)
    assert np.array([estimate, estimate]).tolist() == [value, value]
    assert (np.ones(2) * estimate).dtype == np.float64
    assert abs(estimate * Decimal(2) - 2 * REDSHIFT) < 1e-22


def test_an_estimate_is_formatted_as_a_float_but_with_its_own_digits(estimate):
    assert f"{estimate:.5f} {estimate:10.2e}" == "-0.12912  -1.29e-01"
    assert f"{estimate:.21f}" == f"{REDSHIFT:.21f}"


def test_the_error_of_the_float_covers_its_rounding(estimate):
    assert estimate.error < abs(Decimal(estimate.value) - REDSHIFT) <= estimate.value_error < 1e-16


def test_an_exact_decimal_mixes_with_floats():
    r0 = selfforce.compute(16, lmax=12).r0
    assert (r0**1.5, 0.5 * r0, 4.0 / r0, 1.0 - r0) == (64, 8, 0.25, -15)
    assert (r0 + np.ones(2)).dtype == np.float64
    assert r0 / 10 == Decimal("1.6")


def test_all_means_every_observable_that_the_orbit_has():
    grid = selfforce.sweep(10, [0, 0.5], observables="all", lmax=12)
    assert set(grid) == set(selfforce.compute(10, observables="all", lmax=12))
    assert np.isfinite(grid["radial_force"]).tolist() == [True, False]
    assert np.isfinite(grid["flux_total"]).all()
