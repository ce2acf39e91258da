import importlib.util
import os
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    importlib.util.find_spec("few") is None, reason="needs fastemriwaveforms, and so Python 3.12"
)


@pytest.fixture(scope="module")
def example():
    # Compiling the post-Newtonian model would take longer than these few steps of it do.
    os.environ.update(FEW_FILE_ALLOW_DOWNLOAD="no", NUMBA_DISABLE_JIT="1")
    path = Path(__file__).parents[2] / "examples" / "inspiral.py"
    return SimpleNamespace(**runpy.run_path(str(path)))


@pytest.fixture(scope="module")
def equations(example):
    return example.model(example.fit_rates(digits=4))


@pytest.fixture
def post_newtonian(example, monkeypatch):
    """The package's model cuts its series for the inclination at v**7, which costs 1.5% at p = 28.

    This has all the terms, to v**10.
    """
    module = sys.modules[example.PN5.__module__]
    series = module.dYdt8H_5PNe10
    monkeypatch.setattr(module, "dYdt8H_5PNe10", lambda *orbit: series(*orbit[:4], 10, 10))
    return example.PN5


def test_the_weak_field_end_follows_the_post_newtonian_model(example, equations, post_newtonian):
    (p, e, x), expected = (
        np.array(example.evolve(model, years=10))[1:, -1] - example.START
        for model in (equations, post_newtonian)
    )
    assert p < -3
    assert [p, e] == pytest.approx(expected[:2], rel=2e-4)
    # The last term of that series is 0.16% of it.
    assert x == pytest.approx(expected[2], rel=2e-3)


def test_the_inspiral_reaches_the_strong_field_and_is_plotted(example, equations, tmp_path):
    track = example.evolve(equations)
    last = example.selfforce.separatrix(example.SPIN, track.e[-1], track.x[-1])
    assert track.p[-1] == pytest.approx(last + example.END, abs=1e-6)
    assert (np.diff(track.p) < 0).all() and (np.diff(track.x) < 0).all() and track.e[-1] < 0.03
    example.plot({"selfforce": track}, tmp_path / "inspiral.svg")
    assert "selfforce" in (tmp_path / "inspiral.svg").read_text()
