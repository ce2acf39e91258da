import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import selfforce

LAPSE = """use orbit;
/// The change in 1/u^t at fixed frequency.
observable lapse { value = change(sqrt(lapse_squared)); growth = 0; }"""
# At r0 = 10 it is -0.7 times the redshift.
EXPECTED = 0.7 * 0.129122274392


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "lapse.sf").write_text(LAPSE)
    return tmp_path / "mine"


def test_a_folder_adds_an_observable_and_changes_the_hash(folder):
    result = selfforce.compute(10, observables="lapse", formulas=folder)
    assert result["lapse"].value == pytest.approx(EXPECTED, rel=1e-10)
    assert selfforce.observables(str(folder)).keys() - selfforce.observables().keys() == {"lapse"}
    assert selfforce.formula_hash(folder) == selfforce.formula_hash({"lapse.sf": LAPSE})
    assert selfforce.formula_hash(folder) != selfforce.formula_hash() == selfforce.FORMULA_HASH


def test_an_edit_counts_at_once_and_a_mistake_shows_its_line(folder):
    assert "lapse" in selfforce.observables(folder)
    (folder / "lapse.sf").write_text(LAPSE.replace("lapse_squared", "lapse_sqared"))
    with pytest.raises(ValueError, match=r"(?s)lapse_sqared.*lapse\.sf:3"):
        selfforce.sweep([10], formulas=folder)


def test_what_is_no_folder_of_formulas_is_refused(tmp_path):
    for path in (tmp_path, tmp_path / "missing"):
        with pytest.raises(ValueError, match=path.name):
            selfforce.compute(10, formulas=path)
    with pytest.raises(TypeError, match="formulas"):
        selfforce.compute(10, formulas=["lapse.sf"])


def test_a_worker_gets_the_files_from_the_client(folder):
    class Elsewhere(ProcessPoolExecutor):
        def submit(self, *arguments):
            shutil.rmtree(folder, ignore_errors=True)
            return super().submit(*arguments)

    with Elsewhere(1, multiprocessing.get_context("spawn")) as executor:
        grid = selfforce.sweep([10, 20], observables="lapse", formulas=folder, executor=executor)
    assert grid["lapse"][0] == pytest.approx(EXPECTED, rel=1e-10)


def test_modes_lists_an_observable_that_is_declared_per_mode():
    text = "use radiation;\n/// Its frequency.\nobservable pitch per mode { value = omega; }"
    options = {"observables": "pitch,flux_total", "digits": 4, "formulas": {"pitch.sf": text}}
    assert selfforce.observables(options["formulas"])["pitch"].per_mode
    waves = selfforce.modes(100, **options).harmonics
    moving = waves.m > 0
    assert waves.values["pitch"][moving] == pytest.approx(waves.m[moving] / 1000)
    assert waves.eigenvalue[moving] == pytest.approx(((waves.l - 2) * (waves.l + 3))[moving])
    assert np.isnan(waves.values["pitch"][~moving]).all()
