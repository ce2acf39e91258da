import numpy as np
import pandas as pd
import pytest

import selfforce

ECCENTRIC = {"spin": 0.5, "p": 20, "e": 0.1}


@pytest.fixture(scope="module")
def parts():
    return {
        part: selfforce.along(**ECCENTRIC, points=16, part=part, digits=3)
        for part in ("total", "conservative", "dissipative")
    }


def test_a_profile_is_a_dictionary_of_arrays_over_the_phase(parts):
    force = parts["total"]
    assert list(force) == ["force_t", "force_r", "force_theta", "force_phi"]
    assert force.q_r == pytest.approx(np.arange(16) * np.pi / 8)
    assert force.r[[0, 8]] == pytest.approx([20 / 1.1, 20 / 0.9])
    assert force.theta == pytest.approx(np.pi / 2)
    assert force.errors["force_r"].max() <= 1e-3 * abs(force["force_r"]).max()
    assert pd.DataFrame(force).shape == (16, 4)
    assert pd.DataFrame(force.table()).r.tolist() == force.r.tolist()


@pytest.mark.parametrize("name", ["force_t", "force_r", "force_phi"])
def test_the_parts_add_up(parts, name):
    total, conservative, dissipative = (part.values[name] for part in parts.values())
    allowed = sum(part.values[name].value_error for part in parts.values())
    assert (abs(conservative + dissipative - total) <= allowed).all()
    assert conservative.any() and dissipative.any()


def test_the_fourier_series_gives_back_the_points(parts):
    force = parts["total"]
    series = force.fourier["force_r"]
    assert sorted(series.n) == list(range(-7, 8)) and not series.k.any()
    assert series(force.q_r) == pytest.approx(force["force_r"], rel=1e-3)


def test_an_inclined_orbit_has_two_axes():
    force = selfforce.along(spin=0.5, p=30, x=0.8, points=12, part="dissipative", digits=3)
    assert force["force_theta"].shape == force.theta.shape == (12, 12)
    assert (force.q_theta == force.q_r.T).all() and np.cos(force.theta[5, 0]) == pytest.approx(0.6)
    series = force.fourier["force_theta"](force.q_r, force.q_theta)
    assert abs(series - force["force_theta"]).max() < 0.03 * abs(series).max()


@pytest.mark.parametrize(
    ("arguments", "exception", "cause"),
    [
        ({"part": "both"}, ValueError, "conservative"),
        ({"points": 0}, ValueError, "points"),
        ({"points": 10**9}, ValueError, "points"),
        ({"points": 2.5}, TypeError, "points"),
        ({"observables": "flux_total"}, ValueError, "flux_total"),
    ],
)
def test_bad_input_is_refused(arguments, exception, cause):
    with pytest.raises(exception, match=cause):
        selfforce.along(**ECCENTRIC, **arguments)
