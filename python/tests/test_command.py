import json
import signal
import subprocess
import sys
import time

import psutil
import pytest

import selfforce

COMMAND = [sys.executable, "-m", "selfforce"]


def run(line):
    return subprocess.run(COMMAND + line.split(), capture_output=True, text=True, timeout=120)


def test_the_command_gives_what_the_package_gives():
    (orbit,) = json.loads(run("run --r0 10 --format json").stdout)["orbits"]
    expected = selfforce.compute(10)["redshift"].decimal
    assert selfforce.ExactDecimal(orbit["observables"]["redshift"]["decimal"]) == expected


def test_the_command_keeps_its_name_and_exit_status():
    assert "Usage: selfforce" in run("--help").stdout
    refused = run("run --r0 2")
    assert refused.returncode == 2 and "light ring" in refused.stderr + refused.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_ends_the_command():
    with subprocess.Popen(
        COMMAND + ["run", "--r0", "10", "--lmax", "900", "--precision", "512"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            while child.poll() is None and psutil.Process(child.pid).cpu_times().user < 1.5:
                time.sleep(0.05)
            child.send_signal(signal.SIGINT)
            assert child.wait(timeout=60) == -signal.SIGINT
        finally:
            child.kill()
