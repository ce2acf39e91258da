import doctest
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import selfforce

# At r0 = 10, from a separate 300-bit implementation.
REDSHIFT = "-0.129122274392049459230635630034009"
RADIAL_FORCE = 0.014409385429269315


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(selfforce) == (0, 2)


def test_default_observables_match_the_reference():
    result = selfforce.compute(10)
    assert list(result) == ["redshift", "radial_force"]
    assert result["redshift"].value == pytest.approx(float(REDSHIFT), rel=1e-10, abs=0)
    assert float(result["radial_force"]) == pytest.approx(RADIAL_FORCE, rel=1e-10, abs=0)
    assert pickle.loads(pickle.dumps(result)) == result


def test_mpmath_gets_every_digit():
    redshift = selfforce.compute(10, observables="redshift", digits=25)["redshift"]
    assert redshift.digits >= 25
    with mpmath.workdps(50):
        for number in (redshift, redshift.decimal):
            assert abs(mpmath.mpf(number) - mpmath.mpf(REDSHIFT)) <= redshift.error < 1e-25


@pytest.mark.parametrize(
    "r0", [7.3, "7.3", " 73e-1", Decimal("7.30"), Fraction(73, 10), np.float64(7.3)]
)
def test_a_radius_is_the_decimal_that_was_typed(r0):
    assert selfforce.compute(r0, lmax=12).r0 == Decimal("7.3")


def test_an_mpf_radius_keeps_its_digits():
    with mpmath.workdps(60):
        r0 = mpmath.mpf(22) / 3
    assert str(selfforce.compute(r0, lmax=12).r0).startswith("7." + "3" * 55)


@pytest.mark.parametrize(
    ("orbit", "r0"), [({"omega": 0.001}, 100), ({"y": 0.1}, 10), ({"r0": "ISCO"}, 6)]
)
def test_other_ways_to_give_an_orbit(orbit, r0):
    assert abs(selfforce.compute(**orbit, lmax=12).r0 - r0) < 1e-100


def test_a_negative_spin_is_retrograde():
    result = selfforce.compute(10, -0.9)
    assert list(result) == ["redshift"]
    assert result["redshift"].value == pytest.approx(-0.1514517993, abs=2e-10)


def test_isco_shift():
    assert selfforce.isco_shift(digits=9).value == pytest.approx(1.25101539, abs=1e-8)


def test_observables_describe_themselves():
    known = selfforce.observables()
    assert known["redshift"].with_spin and known["redshift"].meaning
    assert not known["radial_force"].with_spin


@pytest.mark.parametrize(
    ("arguments", "exception", "cause"),
    [
        ({"r0": 3}, ValueError, "light ring"),
        ({"r0": float("nan")}, ValueError, "nan"),
        ({"r0": 10, "spin": 1}, ValueError, "spin"),
        ({"r0": 10, "observables": ["redshfit"]}, ValueError, "did you mean `redshift`"),
        ({"r0": 10, "spin": 0.5, "observables": "radial_force"}, ValueError, "radial_force"),
        ({"r0": 10, "digits": 10_000}, ValueError, "300"),
        ({"r0": 10, "digits": -1}, ValueError, "digits"),
        ({"r0": 10, "digits": 2.5}, TypeError, "digits"),
        ({"r0": 10, "digit": 5}, TypeError, "did you mean 'digits'"),
        ({"r0": 10, "precision": "quad"}, ValueError, "double-double"),
        ({"r0": [6, 7]}, TypeError, "sweep"),
        ({"r0": 10, "y": 0.1}, TypeError, "exactly one"),
        ({}, TypeError, "exactly one"),
    ],
)
def test_bad_input_raises_an_ordinary_exception(arguments, exception, cause):
    with pytest.raises(exception, match=cause):
        selfforce.compute(**arguments)


def test_a_shortfall_warns_and_keeps_a_true_error():
    with pytest.warns(selfforce.AccuracyWarning, match="redshift"):
        result = selfforce.compute(10, observables="redshift", digits=25, precision="double")
    redshift = result["redshift"]
    assert "redshift" in result.shortfalls
    assert abs(redshift.decimal - Decimal(REDSHIFT)) <= redshift.decimal_error


def test_modes_match_the_reference():
    modes = selfforce.modes(10, observables=["radial_force", "flux_total"], lmax=30)
    force = modes.sums["radial_force"]
    assert force.l.tolist() == list(range(2, 31))
    assert force.terms["a1"].value[0] == pytest.approx(
        [0.02461265907813318, -0.03636472502661136], rel=1e-11
    )
    assert sum(term.value for term in force.terms.values()) == pytest.approx(
        np.asarray(force.modes), rel=1e-11
    )
    assert force.parameters[1].fitted.value == pytest.approx(-0.008366600265340755, rel=1e-9)

    harmonics = modes.harmonics
    assert harmonics.psi0.value.dtype == np.complex128
    assert harmonics.psi0.decimal.shape == (len(harmonics.l), 2, 2)
    total = 2 * harmonics.fluxes.value.sum()
    assert total == pytest.approx(6.151631678463397e-5, rel=1e-11, abs=0)


def test_every_mode_has_an_error_that_covers_it():
    rough, fine = (
        selfforce.modes(10, observables=["radial_force", "flux_total"], lmax=12, precision=bits)
        for bits in ("double", 192)
    )

    def arrays(modes):
        force, waves = modes.sums["radial_force"], modes.harmonics
        yield from (force.modes, *force.terms.values(), *force.completion.values())
        yield from (waves.psi0, waves.hertz, waves.amplitudes, waves.fluxes)

    for ours, better in zip(arrays(rough), arrays(fine), strict=True):
        miss, allowed = ours - better, ours.value_error + better.value_error
        assert (np.maximum(abs(miss.real), abs(miss.imag)) <= allowed).all()
        assert ours.error.shape == ours.shape and ours.error.max() <= 1e-8 * max(abs(ours).max(), 1)


def test_a_sweep_and_one_orbit_describe_a_shortfall_alike():
    options = {"observables": "redshift,radial_force", "digits": 25, "precision": "double"}
    with pytest.warns(selfforce.AccuracyWarning) as caught:
        selfforce.compute(10, **options)
        grid = selfforce.sweep([10], **options)
    assert grid.status[0] == "short" and grid.message[0] == str(caught[0].message)
