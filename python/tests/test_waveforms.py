import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client

import selfforce

REGION = {"spin": 0.5, "e": (0, 0.15), "delta_p": (5, 10), "digits": 3, "modes": [(2, 2, 0, 1)]}
START = {"spin": 0.5, "p": 13, "e": 0.1, "until_p": 11}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "rates.npz"
    selfforce.tabulate(**REGION, output=path)
    return path


def test_an_inspiral_is_a_dictionary_of_arrays(path):
    found = selfforce.inspiral(**START, digits=5, points=9, modes=[(2, 2, 0, 1)])
    assert (found.end, found["p"][-1], found.resonances) == ("p", 11, [])
    assert list(pd.DataFrame(found.table()))[:3] == ["p", "p_error", "e"]
    assert (found.errors["t"][1:] <= 1e-5 * found["t"][1:]).all()

    moments = found["t"][1:7].reshape(2, 3)
    again = selfforce.inspiral(**START, table=path, times=moments, modes=[(2, 2, 0, 1)])
    assert (np.abs(again["e"].ravel() - found["e"][1:7]) <= again.errors["e"].ravel()).all()
    apart = again.amplitudes[2, 2, 0, 1].ravel() - found.amplitudes[2, 2, 0, 1][1:7]
    assert (np.abs(apart) <= again.amplitudes.errors.ravel()).all()
    assert pickle.loads(pickle.dumps(again))["t"].shape == (2, 3)


def test_amplitudes_over_a_sweep_have_the_same_modes():
    found = selfforce.amplitudes(p=[[20], [30]], e=[0, 0.1, 0.2], strain_tolerance=0.03)
    assert found.values.shape == found.errors.shape == (2, 3, len(found.modes))
    assert np.isfinite(found.values).all() and (found.strain_error <= 0.03).all()
    assert (found[2, 2, 0, 1][:, 0] == 0).all() and found.strain(1.0, 0.0).shape == (2, 3)


def test_a_table_takes_arrays_and_gives_gradients(path):
    table = pickle.loads(pickle.dumps(selfforce.Table(path)))
    assert table.region["e"] == (0, 0.15) and table.formula_hash == selfforce.FORMULA_HASH
    p, e = np.linspace(10, 14, 300)[:, None], [0, 0.1]
    found = table.lookup(p=p, e=e, gradients=True)
    assert found["p_dot"].shape == (300, 2) and list(found.gradients["e_dot"]) == ["p", "e"]
    truth = selfforce.compute(spin=0.5, p=10, e=0.1, observables="e_dot", digits=5)["e_dot"]
    assert abs(found["e_dot"][0, 1] - truth) <= found.errors["e_dot"][0, 1] <= 1e-3 * abs(truth)
    slopes = np.gradient(found["p_dot"], p[:, 0], axis=0, edge_order=2)
    assert found.gradients["p_dot"]["p"] == pytest.approx(slopes, rel=1e-4)
    assert table(p=10, e=0.1)["e_dot"] == found["e_dot"][0, 1]
    assert table(p=[], e=0.1)["e_dot"].shape == (0,)


def test_numpy_alone_can_evaluate_a_table(path):
    """This follows the manual's account of the format."""
    file, (spin, p, e, x) = np.load(path), (0.5, 12.0, 0.1, 1.0)
    assert (file["selfforce_table"], file["digits"]) == (2, 3)
    assert file["formula_hash"] == selfforce.FORMULA_HASH

    def series(prefix, warps):
        place, ends = (spin, e, x, 0 if prefix else delta), file["region"]
        point = [
            0
            if low == high or not warp
            else 2 * (warp(own) - warp(low)) / (warp(high) - warp(low)) - 1
            for own, (low, high), warp in zip(place, ends, warps, strict=True)
        ]
        low, high = np.repeat(file[prefix + "cells"], file[prefix + "lengths"], axis=0).T
        inner = (2 * np.array(point) - low.T - high.T) / (high - low).T
        own = ((inner >= -1) & (inner < 1)).all(axis=1)
        terms = np.cos(file[prefix + "degrees"][own] * np.arccos(inner[own])).prod(axis=1)
        return file[prefix + "coefficients"][:, own] @ terms

    delta, c = p - series("separatrix_", [np.arctanh, float, float, None])[0], file["stretch"]
    factors = [delta, delta + c * e, p, 1 - e * e, spin, e, 1 - x * x]
    weights = file["weights"][:, 0] * np.prod(factors ** file["weights"][:, 1:], axis=1)
    values = weights * series("", [np.arctanh, lambda e: np.cbrt(delta + c * e), float, np.log])
    found = selfforce.Table(path)(p=p, e=e)
    assert values == pytest.approx([float(found[name]) for name in file["observables"]], rel=1e-12)


def test_executors_give_the_same_table(path, tmp_path):
    with ProcessPoolExecutor(2) as pool:
        selfforce.tabulate(**REGION, executor=pool).save(tmp_path / "pool.npz")
    with Client(n_workers=2, processes=False, dashboard_address=None) as client:
        selfforce.tabulate(**REGION, executor=client, output=tmp_path / "dask.npz")
    for name in ("pool.npz", "dask.npz"):
        assert (tmp_path / name).read_bytes() == path.read_bytes()


def test_a_failing_executor_raises_its_error_and_keeps_the_work(path, tmp_path):
    class Tiring(ProcessPoolExecutor):
        left = 30

        def submit(self, *task):
            self.left -= 1
            if self.left < 0:
                raise OSError("the cluster is gone")
            return super().submit(*task)

    with Tiring(2) as pool, pytest.raises(OSError, match="gone"):
        selfforce.tabulate(**REGION, executor=pool, output=tmp_path / "a.npz")
    assert len((tmp_path / "a.npz.partial").read_text().splitlines()) > 3
    selfforce.tabulate(**REGION, output=tmp_path / "a.npz")
    assert (tmp_path / "a.npz").read_bytes() == path.read_bytes()


def test_bad_input_is_refused(path, tmp_path):
    table = selfforce.Table(path)
    (tmp_path / "cut.npz").write_bytes(path.read_bytes()[:-100])
    np.savez(tmp_path / "other.npz", a=1)
    np.savez(tmp_path / "later.npz", **dict(np.load(path)) | {"selfforce_table": 3})
    np.savez(tmp_path / "nan.npz", **dict(np.load(path)) | {"errors": np.full(3, np.nan)})
    holed = dict(np.load(path))
    holed["cells"][0, 1, 1] = 0
    np.savez(tmp_path / "holed.npz", **holed)
    for call, kind, cause in [
        (lambda: selfforce.Table(tmp_path / "holed.npz"), ValueError, "cells"),
        (lambda: table(p=[12, 30], e=0.1), ValueError, "orbit 1: delta_p"),
        (lambda: table(p=np.nan, e=0.1), ValueError, "outside"),
        (lambda: table(p=12), TypeError, "give e"),
        (lambda: table.save(path), ValueError, "earlier table"),
        (lambda: table.amplitudes(p=12, e=0.1, modes=[(2, 2, 0, 2)]), ValueError, "lacks"),
        (lambda: selfforce.Table(tmp_path / "cut.npz"), ValueError, "damaged"),
        (lambda: selfforce.Table(tmp_path / "nan.npz"), ValueError, "not finite"),
        (lambda: selfforce.Table(tmp_path / "other.npz"), ValueError, "not a table"),
        (lambda: selfforce.Table(tmp_path / "later.npz"), ValueError, "version 3"),
        (lambda: selfforce.Table(path, formulas={"a.sf": "let b1 = 1;"}), ValueError, "other form"),
        (lambda: selfforce.tabulate(delta_p=(1, 2, 3)), ValueError, "a pair"),
        (lambda: selfforce.tabulate(delta_p=(1, 2), e=(0, 1)), ValueError, "out of range"),
        (lambda: selfforce.inspiral(10, mass=1e6), TypeError, "both"),
        (lambda: selfforce.inspiral(10, mass=0, secondary_mass=0), ValueError, "masses"),
        (lambda: selfforce.inspiral(**START, table=table, times=[-1]), ValueError, "within"),
        (lambda: selfforce.amplitudes(10, modes=[(2.5, 2, 0, 0)]), TypeError, "integers"),
        (lambda: selfforce.amplitudes(10), ValueError, "give the modes"),
    ]:
        with pytest.raises(kind, match=cause):
            call()


def test_fastemriwaveforms_is_optional():
    script = "import sys; sys.modules['few'] = None; import selfforce; import selfforce.few"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install fastemriwaveforms" in done.stderr
