import multiprocessing
import os
import pickle
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import selfforce

RADII = np.linspace(10, 40, 12)
SPINS = np.array([[0.0], [-0.5]])


def grid(**arguments):
    return selfforce.sweep(RADII, SPINS, observables="redshift", digits=6, **arguments)


def assert_same_as_local(result):
    local = grid()
    assert (result.status == "ok").all()
    assert (result.values["redshift"].decimal == local.values["redshift"].decimal).all()
    assert (result.errors["redshift"].decimal == local.errors["redshift"].decimal).all()


class Saboteur:
    """An executor whose task number `victim` kills its worker process, once."""

    def __init__(self, executor, victim, marker):
        self.executor, self.countdown, self.marker = executor, victim, marker

    def submit(self, function, *arguments):
        self.countdown -= 1
        marker = self.marker if self.countdown == 0 else None
        return self.executor.submit(die_once, marker, function, *arguments)


class Recorder(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


def die_once(marker, function, *arguments):
    if marker is not None and not marker.exists():
        marker.touch()
        os._exit(1)
    return function(*arguments)


def listening_addresses():
    ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in ours for socket in process.net_connections()]
    return {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}


def test_arrays_broadcast_and_agree_with_single_orbits():
    result = grid()
    assert result["redshift"].shape == result.lmax.shape == (2, 12)
    single = selfforce.compute(RADII[3], -0.5, observables="redshift", digits=6)["redshift"]
    assert result.values["redshift"].decimal[1, 3] == single.decimal
    assert result["redshift"][1, 3] == single.value
    assert result.r0.value[1].tolist() == RADII.tolist()


def test_scalars_and_empty_arrays_keep_their_shape():
    assert selfforce.sweep(10)["redshift"].shape == ()
    assert selfforce.sweep([], observables="redshift")["redshift"].shape == (0,)


def test_one_bad_orbit_does_not_lose_the_others():
    with pytest.warns(selfforce.OrbitWarning, match="2 of 4 orbits"):
        result = selfforce.sweep([10, 2, "isco", float("nan")])
    assert result.status.tolist() == ["ok", "invalid", "ok", "invalid"]
    assert np.isfinite(result["redshift"]).tolist() == [True, False, True, False]
    assert result.r0.value[:3].tolist() == [10, 2, 6]
    assert "light ring" in result.message[1]


def test_a_sweep_without_a_good_orbit_raises():
    with pytest.raises(ValueError, match="light ring"):
        selfforce.sweep([1, 2])
    with pytest.raises(ValueError, match="limit"):
        selfforce.sweep(np.full((2000, 1), 10), np.zeros(2000))


def test_threads_give_the_same_results():
    assert_same_as_local(grid(threads=1))
    with ThreadPoolExecutor(2) as executor:
        assert_same_as_local(grid(executor=executor, chunk_size=5))


@pytest.mark.skipif(os.name != "posix", reason="needs fork")
def test_processes_forked_after_a_computation_work():
    grid(threads=1)
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as executor:
        assert_same_as_local(grid(executor=executor))


def test_a_broken_pool_keeps_the_finished_orbits_and_the_rest_can_be_run_again(tmp_path):
    with ProcessPoolExecutor(1) as pool, pytest.warns(selfforce.OrbitWarning, match="lost"):
        result = grid(executor=Saboteur(pool, 2, tmp_path / "died"), chunk_size=12)
    assert result.status.tolist() == [["ok"] * 12, ["failed"] * 12]
    with Recorder() as executor:
        mended = pickle.loads(pickle.dumps(result)).retry(executor)
    assert executor.tasks == 12 and mended.retry() is mended
    assert_same_as_local(mended)


def test_a_worker_with_another_solver_refuses_its_tasks():
    class OtherSolver(ThreadPoolExecutor):
        def submit(self, function, points, options, build, sweep):
            other = re.sub(r"\+[0-9a-f]{16}", "+" + 16 * "0", build)
            return super().submit(function, points, options, other, sweep)

    with OtherSolver() as executor, pytest.raises(RuntimeError, match="a worker has"):
        grid(executor=executor)


LONG = "10.000000000000000000000001"


@pytest.mark.parametrize(
    ("radii", "expected"),
    [
        (lambda: np.array([7.3], np.float32), "7.3"),
        (lambda: [np.array([7.3], np.float16)], "7.3"),
        (lambda: np.float32(7.3), "7.3"),
        (lambda: [np.float32(7.3)], "7.3"),
        (lambda: pd.Series([7.3], dtype="float32"), "7.3"),
        (lambda: np.array(["7.3"], np.longdouble), "7.3"),
        (lambda: selfforce.sweep([LONG], lmax=12).r0, LONG),
        (lambda: [selfforce.sweep([LONG], lmax=12).r0], LONG),
        (lambda: selfforce.sweep(LONG, lmax=12).r0, LONG),
        (lambda: [selfforce.Estimate(Decimal(LONG), Decimal(0), 30)], LONG),
    ],
)
def test_a_sweep_takes_the_orbits_that_compute_takes(radii, expected):
    assert selfforce.sweep(radii(), lmax=12).r0.decimal.item() == Decimal(expected)


def test_a_dask_cluster_gives_the_same_results_and_survives_a_dying_worker(tmp_path):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves a health page, by default on a fixed port.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )
    with cluster, Client(cluster) as client:
        assert listening_addresses() == {"127.0.0.1"}
        assert_same_as_local(grid(executor=client))
        bound = {"p": [20, 30], "e": 0.1, "x": 0.9, "observables": "p_dot", "digits": 3}
        rates = selfforce.sweep(**bound, executor=client)["p_dot"]
        assert rates.tolist() == selfforce.sweep(**bound)["p_dot"].tolist()
        marker = tmp_path / "died"
        assert_same_as_local(grid(executor=Saboteur(client.get_executor(), 7, marker)))
        assert marker.exists()
