import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")

# The timer's thread can only print if the computation, which takes hours, has released the GIL.
PROGRAM = """
import multiprocessing, signal, tempfile, threading, selfforce
from concurrent.futures import *
from contextlib import nullcontext

def dask():
    from distributed import Client
    global client
    client = Client(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None,
                    scheduler_kwargs={{"dashboard": False, "dashboard_address": "127.0.0.1:0"}})
    # On a real cluster, no file tells the workers to stop.
    tempfile.tempdir = "/dev/null"
    return client

def beside_a_sweep():
    sweep = lambda: selfforce.sweep(range(10, 1000), **long)
    threading.Thread(target=sweep, daemon=True).start()
    return nullcontext()

signal.signal(signal.SIGINT, signal.default_int_handler)
long = dict(lmax=1500, precision=1024)
with {executor} as executor:
    selfforce.sweep([10, 11], executor=executor)
    threading.Timer(0.3, lambda: print("running", flush=True)).start()
    try:
        selfforce.{call}
    except KeyboardInterrupt:
        print("interrupted", selfforce.sweep([10], executor=executor)["redshift"].round(6))
"""
SWEEP = "sweep(range(10, 20), executor=executor, **long)"


@contextlib.contextmanager
def running(executor, call=SWEEP):
    command = [sys.executable, "-c", PROGRAM.format(executor=executor, call=call)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as child:
        try:
            assert child.stdout.readline() == "running\n"
            yield child
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("executor", "call", "send"),
    [
        ("nullcontext()", "compute(10, **long)", os.kill),
        ("nullcontext()", SWEEP, os.kill),
        ("ThreadPoolExecutor(2)", SWEEP, os.kill),
        # A terminal signals the worker processes too. `kill` does not.
        ("ProcessPoolExecutor(1, multiprocessing.get_context('fork'))", SWEEP, os.killpg),
        ("ProcessPoolExecutor(1, multiprocessing.get_context('fork'))", SWEEP, os.kill),
        ("dask()", SWEEP, os.kill),
        ("dask().get_executor()", SWEEP, os.kill),
        ("beside_a_sweep()", "compute(10, **long)", os.kill),
    ],
)
def test_the_gil_is_released_and_ctrl_c_frees_the_workers(executor, call, send):
    with running(executor, call) as child:
        send(child.pid, signal.SIGINT)
        assert child.communicate(timeout=120)[0] == "interrupted [-0.129122]\n"


def test_every_thread_of_an_executor_computes():
    with running("ThreadPoolExecutor(4)") as child:
        process, deadline = psutil.Process(child.pid), time.monotonic() + 60
        before = {thread.id: thread.user_time for thread in process.threads()}
        while sum(t.user_time > before.get(t.id, 0) + 0.2 for t in process.threads()) < 4:
            assert time.monotonic() < deadline
            time.sleep(0.05)
