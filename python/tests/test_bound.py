import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import selfforce

GENERIC = {"spin": 0.9, "p": 12, "e": 0.3, "x": -0.5}
# There, from pybhpt.
FLUXES = {"flux_infinity": 3.1815002e-5, "carter_flux_horizon": 4.290458e-6}


def test_a_generic_orbit_matches_the_reference():
    result = selfforce.compute(**GENERIC, observables=list(FLUXES), digits=3)
    assert (result.p, result.e, result.x) == (12, Decimal("0.3"), -0.5)
    for name, flux in FLUXES.items():
        assert abs(result[name] - flux) <= result[name].error <= 1e-3 * flux


def test_the_default_on_an_eccentric_orbit_is_the_redshift():
    result = selfforce.compute(p=100, e=0.1, digits=6)
    assert list(result) == ["redshift"]
    assert abs(result["redshift"] + 1.010123432666e-2) <= result["redshift"].error + 1e-14


def test_p_alone_is_r0():
    assert selfforce.compute(p=10, spin=0.5) == selfforce.compute(10, 0.5)


def test_the_separatrix_broadcasts():
    assert selfforce.separatrix() == 6 and isinstance(selfforce.separatrix(), float)
    e = np.array([0, 0.25, 0.5])
    assert selfforce.separatrix(0, e, [[1], [0.3]]).tolist() == [(6 + 2 * e).tolist()] * 2
    assert selfforce.separatrix(0.9, 0.5, -0.8) == selfforce.separatrix(-0.9, 0.5, 0.8) > 7
    with pytest.raises(ValueError, match="1.5"):
        selfforce.separatrix(0.9, [0.5, 1.5])


@pytest.mark.parametrize(
    ("arguments", "exception", "cause"),
    [
        ({"p": 6.9, "e": 0.5}, ValueError, "separatrix.*7"),
        ({"p": 10, "e": 1}, ValueError, "e"),
        ({"p": 10, "x": 2}, ValueError, "x"),
        ({"r0": 10, "e": 0.3}, ValueError, "give p"),
        ({"r0": "isco", "x": 0.5}, ValueError, "give p"),
        ({"r0": 10, "p": 10}, TypeError, "exactly one"),
        ({"p": 10, "e": 0.3, "observables": "radial_force"}, ValueError, "not available"),
        ({**GENERIC, "digits": 12, "max_hours": 1e-6}, ValueError, "hours"),
        ({**GENERIC, "max_hours": -1}, ValueError, "hours"),
        ({**GENERIC, "max_hours": float("nan")}, ValueError, "hours"),
    ],
)
def test_a_bad_orbit_is_refused(arguments, exception, cause):
    with pytest.raises(exception, match=cause):
        selfforce.compute(**arguments)


def test_observables_say_where_they_exist():
    known = selfforce.observables()
    assert known["flux_total"].eccentric and known["flux_total"].inclined
    assert known["flux_total"].bound_with_spin and not known["radial_force"].eccentric


def test_a_grid_broadcasts_over_every_number_and_keeps_a_bad_orbit():
    options = {"spin": 0.5, "x": 0.5, "observables": "omega_r"}
    with pytest.warns(selfforce.OrbitWarning, match="separatrix"):
        grid = selfforce.sweep(p=[3, 20], e=[[0], [0.2]], **options)
    assert grid.status.tolist() == [["invalid", "ok"]] * 2
    assert grid["omega_r"][1, 1] == selfforce.compute(p=20, e=0.2, **options)["omega_r"].value
    frame = pd.DataFrame(grid.table())
    assert frame[["spin", "p", "e", "x"]].values[2].tolist() == [0.5, 3, 0.2, 0.5]


def test_the_spectrum_adds_up_to_the_flux():
    orbit = {"spin": 0.9, "p": 20, "e": 0.1, "x": 0.8}
    modes = selfforce.modes(**orbit, digits=4)
    spectrum, total = modes.spectrum, modes.result["flux_total"]
    energy = spectrum.fluxes["flux_infinity"] + spectrum.fluxes["flux_horizon"]
    assert abs(2 * energy.sum() - total) <= total.error
    assert len(modes.harmonics.l) == 0 and spectrum.amplitudes.shape == (len(spectrum.l), 2)

    at = selfforce.compute(**orbit, observables="omega_phi,omega_theta,omega_r", digits=15)
    omega = np.array(list(at.values())) @ [spectrum.m, spectrum.k, spectrum.n]
    assert spectrum.frequency.value == pytest.approx(omega, abs=1e-13)
    strains = abs(spectrum.strain_spheroidal * omega) ** 2 / (16 * np.pi)
    assert strains == pytest.approx(spectrum.fluxes["flux_infinity"].value, rel=1e-3, abs=1e-15)

    frame = pd.DataFrame(pickle.loads(pickle.dumps(spectrum)).table())
    assert frame.loc[frame.flux_infinity.idxmax(), ["l", "m", "k", "n"]].tolist() == [2, 2, 0, 0]
    assert (frame.strain_spherical_error > 0).all()
