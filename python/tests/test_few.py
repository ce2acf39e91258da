"""With SELFFORCE_LONG set to a folder for its tables, whole inspirals are tried too."""

import os
import pickle
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import selfforce

# Compiling the package's functions would take longer than these few calls of them do.
os.environ.update(FEW_FILE_ALLOW_DOWNLOAD="no", NUMBA_DISABLE_JIT="1")
pytest.importorskip("few", reason="needs fastemriwaveforms, and so Python 3.12")

from few.trajectory.inspiral import EMRIInspiral  # noqa: E402
from few.trajectory.ode import PN5  # noqa: E402
from few.utils.constants import MTSUN_SI, YRSID_SI  # noqa: E402
from few.utils.mappings.pn import Y_to_xI, xI_to_Y  # noqa: E402
from few.utils.ylm import GetYlms  # noqa: E402
from few.waveform import GenerateEMRIWaveform  # noqa: E402

from selfforce._amplitudes import harmonics  # noqa: E402
from selfforce.few import (  # noqa: E402
    GenericKerrAmplitudes,
    GenericKerrTrajectory,
    GenericKerrWaveform,
)

LONG = os.environ.get("SELFFORCE_LONG")
MASSES = {"mass": 1e6, "secondary_mass": 10}
PHASES = ("phase_phi", "phase_theta", "phase_r")
VIEW = (1.1, 0.7)
LOW_MODES = [
    (degree, m, k, n)
    for degree in (2, 3)
    for m in range(-degree, degree + 1)
    for k in (-1, 0, 1)
    for n in (-1, 0, 1)
]


@pytest.fixture(scope="module", params=[0.7, -0.6], ids=["prograde", "retrograde"])
def small(request):
    """An orbit, and a table with a few modes around the first part of its inspiral."""
    x = request.param
    p = round(selfforce.separatrix(0.9, 0.1, x) + 21.5, 2)
    region = {"e": (0.08, 0.1), "x": (x - 0.002, x), "delta_p": (20, 22)}
    table = selfforce.tabulate(spin=0.9, **region, modes=LOW_MODES, strain_tolerance=1e-4)
    return {"spin": 0.9, "p": p, "e": 0.1, "x": x}, table


def check_phases(orbit, table, masses, digits):
    """To the table's inner edge, against the solver's own inspiral."""
    last = table.region["delta_p"][0]
    ours = selfforce.inspiral(**orbit, **masses, until_delta_p=last, digits=digits)
    evolve = EMRIInspiral(func=GenericKerrTrajectory, table=table)
    t, p, e, x, *phases = np.array(evolve(*masses.values(), *orbit.values(), T=1e4))[:, -1]
    apart = [found - ours[name][-1] for found, name in zip(phases, PHASES, strict=True)]
    print(f"{orbit}: phases of {np.round(phases)} are apart by {np.round(apart, 4)}")
    assert np.abs(apart).max() < 1
    assert [t, p, e, x] == pytest.approx([ours[name][-1] for name in "tpex"], rel=2e-6)


def check_waveform(orbit, table, masses, dt, **choice):
    """The first and the last samples, against the solver's modes at the package's own phases."""
    generate = pickle.loads(pickle.dumps(GenerateEMRIWaveform(GenericKerrWaveform, table=table)))
    model = generate.waveform_generator
    found = model(*masses.values(), *orbit.values(), *VIEW, T=1e4, dt=dt, mode_selection="all")
    for samples in (np.arange(8), np.arange(len(found) - 8, len(found))):
        path = model.inspiral_generator.inspiral_generator.eval_integrator_spline(samples * dt)
        p, e, x, azimuthal, polar, radial = path.T
        sense = np.sign(orbit["x"])
        modes = selfforce.amplitudes(spin=orbit["spin"], p=p, e=e, x=sense * x, **choice)
        # The package's frame is upside down on a retrograde orbit, and its strain has our minus.
        expected = -modes.strain(*VIEW, radial, polar - np.pi * (sense < 0), sense * azimuthal)
        error = np.linalg.norm(found[samples] - expected) / np.linalg.norm(expected)
        print(f"{orbit}: at p = {p[0]:.3f} to {p[-1]:.3f} the strain is off by {error:.1e}")
        assert error < 1e-3


def test_the_trajectory_has_our_phases(small):
    check_phases(*small, {"mass": 1e6, "secondary_mass": 100}, digits=7)


def test_the_waveform_is_the_sum_of_our_modes(small):
    check_waveform(*small, MASSES, dt=2e6, modes=LOW_MODES)


def test_the_generator_turns_the_frame_and_selects_modes(small):
    orbit, table = small
    generate = GenerateEMRIWaveform(GenericKerrWaveform, table=table, frame="source")
    start, short = (*MASSES.values(), *orbit.values()), {"T": 1e-3, "dt": 500.0}
    # The spin points along z, so a source in this direction sees us at theta = pi - 0.6.
    found = generate(*start, 1.0, 0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, **short)
    ours = selfforce.inspiral(
        **orbit,
        **MASSES,
        table=table,
        until_delta_p=20,
        times=500.0 * np.arange(len(found)),
        modes=LOW_MODES,
    ).strain(np.pi - 0.6, -np.pi / 2)
    assert np.linalg.norm(found - ours) < 0.01 * np.linalg.norm(ours)

    model = generate.waveform_generator
    one = model(*start, *VIEW, mode_selection=[(3, 2, 1, 0)], **short)
    assert 0 < np.linalg.norm(one) < 0.3 * np.linalg.norm(found)
    with pytest.raises(ValueError, match="lacks the mode"):
        model(*start, *VIEW, mode_selection=[(2, 2, 0, 5)], **short)


def test_the_classes_state_their_bounds_and_refuse_to_leave_them(small):
    orbit, table = small
    (a, p, e, x), evolve = orbit.values(), EMRIInspiral(func=GenericKerrTrajectory, table=table)
    equations = pickle.loads(pickle.dumps(evolve)).func
    separatrix = selfforce.separatrix(a, e, x)
    assert equations.bounds_p(e, -x, -a) == pytest.approx([separatrix + 20, separatrix + 22])
    assert evolve.bounds_e0(p, x, a) == [0.08, 0.1] and evolve.bounds_a(p, e, x) == [0.9, 0.9]
    assert evolve.bounds_x0(p, e, -a) == pytest.approx([-x, 0.002 - x])
    assert equations.max_e(equations.min_p(0.09, x, a), x, a) == pytest.approx(0.09)
    for start in [(a, p + 1, e, x), (a, p, 0.2, x), (0.8, p, e, x), (a, p, 0.081, x)]:
        with pytest.raises(ValueError, match="outside the table"):
            evolve(*MASSES.values(), *start, T=1e4)
    back = evolve(*MASSES.values(), a, p, 0.099, x - 0.001, T=1e4, integrate_backwards=True)
    assert back[2][-1] == pytest.approx(0.1) and back[1][-1] > p

    amplitudes, mode = GenericKerrAmplitudes(table), (3, 2, 1, -1)
    for side in (1, -1):
        ours = selfforce.amplitudes(spin=side * a, p=p, e=e, x=side * x, modes=mode)[mode]
        found = amplitudes(side * a, p, e, side * x, specific_modes=[mode])[mode]
        assert found == pytest.approx(-ours, rel=0.01)


def test_the_harmonics_are_those_of_the_package():
    orders = np.array([(degree, m) for degree in (2, 3, 10) for m in range(-degree, degree + 1)])
    for theta in (0.0, 1.1, np.pi):
        expected = GetYlms()(*orders.T, theta, 0.7)
        assert harmonics(orders, theta, 0.7) == pytest.approx(expected, abs=1e-10)


def test_the_weak_field_follows_the_post_newtonian_model(small, monkeypatch):
    orbit, table = small
    (a, p, e, x), masses = orbit.values(), (1e6, 100)
    # The package cuts its series for the inclination at v**7. This has all the terms, to v**10.
    module = sys.modules[PN5.__module__]
    series = module.dYdt8H_5PNe10
    monkeypatch.setattr(module, "dYdt8H_5PNe10", lambda *orbit: series(*orbit[:4], 10, 10))
    evolve = EMRIInspiral(func=GenericKerrTrajectory, table=table, total_mass=True)
    _, *ours = np.array(evolve(*masses, a, p, e, x, T=2))[:4, -1]
    _, *theirs = np.array(EMRIInspiral(func=PN5)(*masses, a, p, e, xI_to_Y(a, p, e, x), T=2))[
        :4, -1
    ]
    theirs[2] = Y_to_xI(a, *theirs)
    ours, theirs = np.array([ours, theirs]) - [p, e, x]
    assert ours[:2] == pytest.approx(theirs[:2], rel=5e-4)
    assert ours[2] == pytest.approx(theirs[2], rel=1e-2)


@pytest.mark.parametrize("x", [0.6, -0.6])
def test_far_out_the_waveform_is_that_of_the_quadrupole_formula(x):
    p, e, (theta, phi) = 1e7, 0.2, VIEW
    region = {"e": (0.199, 0.2), "x": (x - 0.001, x), "delta_p": (0.99 * p, p)}
    table = selfforce.tabulate(spin=0.5, **region, digits=2, strain_tolerance=3e-3)
    axis = p / (1 - e * e)
    anomaly_rate, dt = axis**-1.5 / (1e6 * MTSUN_SI), 0.1 * axis**1.5 * 1e6 * MTSUN_SI
    generate = GenerateEMRIWaveform(GenericKerrWaveform, table=table).waveform_generator
    orbit = (*MASSES.values(), 0.5, p, e, x, theta, phi)
    found = -generate(*orbit, T=70 * dt / YRSID_SI, dt=dt, mode_selection="all")

    # Kepler's orbit, from periastron at the least theta.
    mean = eccentric = anomaly_rate * dt * np.arange(len(found))
    for _ in range(40):
        eccentric = mean + e * np.sin(eccentric)
    plane = np.array([[abs(x), 0, np.sqrt(1 - x * x)], [0, np.sign(x), 0]])
    cosine, sine, squash = np.cos(eccentric), np.sin(eccentric), np.sqrt(1 - e * e)
    position = axis * np.stack([cosine - e, squash * sine], axis=-1) @ plane
    r = np.linalg.norm(position, axis=-1)
    velocity = (np.sqrt(axis) / r * np.stack([-sine, squash * cosine])).T @ plane
    along_theta = [np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)]
    null = np.array(along_theta) - 1j * np.array([-np.sin(phi), np.cos(phi), 0])
    expected = 2 * ((velocity @ null) ** 2 - (position @ null) ** 2 / r**3)
    error = np.linalg.norm(found - expected) / np.linalg.norm(expected)
    print(f"x = {x}: the quadrupole formula is matched to {error:.1e}")
    assert error < 3e-3


def test_the_example_draws_its_picture(small, tmp_path):
    orbit, table = small
    draw = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "inspiral.py"))["draw"]
    draw.__globals__.update(P=orbit["p"], E=orbit["e"], X=orbit["x"], MASSES=(1e6, 1e4))
    draw(table, tmp_path / "inspiral.svg")
    assert "1 Gpc" in (tmp_path / "inspiral.svg").read_text()


def long_table(name, **request):
    path = Path(LONG) / name
    return selfforce.Table(path) if path.exists() else selfforce.tabulate(**request, output=path)


@pytest.mark.skipif(not LONG, reason="long")
def test_the_phases_of_a_whole_inspiral():
    table = long_table("rates.npz", spin=0.9, e=(0, 0.5), x=(0.5, 1), delta_p=(0.05, 10))
    check_phases({"spin": 0.9, "p": 10, "e": 0.4, "x": 0.8}, table, MASSES, digits=7)


@pytest.mark.skipif(not LONG, reason="long")
@pytest.mark.parametrize(
    ("p", "x", "region"),
    [
        (10, 0.8, {"e": (0.07, 0.4), "x": (0.78, 0.8), "delta_p": (0.05, 7)}),
        (12, -0.6, {"e": (0.17, 0.3), "x": (-0.605, -0.6), "delta_p": (0.05, 3.9)}),
    ],
    ids=["prograde", "retrograde"],
)
def test_a_whole_waveform(p, x, region):
    table = long_table(f"from-{p}.npz", spin=0.9, **region, digits=3, strain_tolerance=1e-3)
    orbit = {"spin": 0.9, "p": p, "e": region["e"][1], "x": x}
    check_waveform(orbit, table, MASSES, dt=5e3, strain_tolerance=2e-4)
