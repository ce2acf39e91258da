"""Times selfforce and pybhpt, each in a process of its own. It needs Linux."""

import contextlib
import functools
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

BENCHES = Path(__file__).resolve().parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", BENCHES.parent / "target"))
PYBHPT = "1.1.1"
# Quicker work is repeated until it has taken this long.
LEAST_SECONDS = 3.0
LEAST_ROUNDS = 9
SHORT_SECONDS = 0.1
MEMORY_ROUNDS = 10
ONE_THREAD = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Failure(Exception):
    """A row could not be measured. The others still can."""


@dataclass(frozen=True)
class Run:
    seconds: float
    user_seconds: float
    cpu_seconds: float
    """User and system time."""
    megabytes: float
    output: Any


def once(command: list[str], watch_memory: bool) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        peak, start = 0.0, time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=messages, env=ONE_THREAD)
        # The peak that wait4 reports is never below this script's own, so it is polled instead.
        while not (ended := os.wait4(child.pid, os.WNOHANG if watch_memory else 0))[0]:
            peak = max(peak, peak_megabytes(child.pid))
            time.sleep((time.perf_counter() - start) / 500)
        seconds = time.perf_counter() - start
        _, status, usage = ended
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if child.returncode != 0:
            said = " ".join(messages.read().split())[-300:]
            raise Failure(f"exit status {child.returncode}: {said}")
        return Run(seconds, usage.ru_utime, usage.ru_utime + usage.ru_stime, peak, output.read())


def peak_megabytes(process: int) -> float:
    with contextlib.suppress(OSError):
        for line in Path(f"/proc/{process}/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                return int(line.split()[1]) / 1024
    return 0.0


def typical(runs: list[Run], first: Run) -> Run:
    # The kernel splits CPU time into user and system by whole ticks, so only a mean is fair.
    return replace(
        first,
        seconds=statistics.median(run.seconds for run in runs),
        user_seconds=statistics.mean(run.user_seconds for run in runs),
        cpu_seconds=statistics.mean(run.cpu_seconds for run in runs),
    )


def command_of(words: list[str], threads: int) -> list[str]:
    as_json = [] if words[0] == "tabulate" else ["--format", "json"]
    return [program(), *words, *as_json, "--threads", str(threads)]


@dataclass(frozen=True)
class Scaling:
    """Medians over rounds in which the runs follow each other, so that they meet the same drift."""

    one_thread: float
    two_threads: float
    gain: float
    gain_of_processes: float
    """That of two processes with one thread each, which is the most that the machine gives."""


def scaling(arguments: str) -> Scaling:
    single, double = (command_of(arguments.split(), threads) for threads in (1, 2))
    rounds: list[tuple[float, float, float, float]] = []
    start = time.perf_counter()
    while len(rounds) < LEAST_ROUNDS or time.perf_counter() - start < 4 * LEAST_SECONDS:
        one, two = once(single, watch_memory=False), once(double, watch_memory=False)
        if json.loads(one.output)["orbits"] != json.loads(two.output)["orbits"]:
            raise Failure("the results depend on the number of threads")
        with ThreadPoolExecutor(2) as pool:
            both = max(run.seconds for run in pool.map(once, [single] * 2, [False] * 2))
        rounds.append((one.seconds, two.seconds, one.seconds / two.seconds, 2 * one.seconds / both))
    return Scaling(*map(statistics.median, zip(*rounds, strict=True)))


@functools.cache
def ours(arguments: str, threads: int = 1) -> Run:
    """The whole process. Its output is the list of orbits, unless they go to `{folder}`."""
    with tempfile.TemporaryDirectory() as folder:
        words = [word.format(folder=folder) for word in arguments.split()]
        command = command_of(words, threads)
        first = once(command, watch_memory=True)
        # A short run can end before its peak is polled.
        for _ in range(MEMORY_ROUNDS if first.seconds < SHORT_SECONDS else 0):
            first = max(first, once(command, watch_memory=True), key=lambda run: run.megabytes)
        # Polling disturbs a short run.
        runs = [first] if first.seconds > LEAST_SECONDS else []
        while sum(run.seconds for run in runs) < LEAST_SECONDS:
            runs.append(replace(once(command, watch_memory=False), output=None))
    orbits = None if "{folder}" in arguments else json.loads(first.output)["orbits"]
    return replace(typical(runs, first), output=orbits)


@functools.cache
def peer(arguments: str) -> Run:
    """The calculation alone, as the driver reports it. Its output is the driver's record."""
    driver = "pybhpt_circular.py" if "--r0" in arguments else "pybhpt_bound.py"
    command = [peer_python(), str(BENCHES / driver), *arguments.split()]
    runs: list[Run] = []
    start = time.perf_counter()
    while not runs or time.perf_counter() - start < 2 * LEAST_SECONDS:
        whole = once(command, watch_memory=True)
        record = json.loads(whole.output)
        cpu = record.get("cpu_seconds", record["seconds"])
        runs.append(Run(record["seconds"], cpu, cpu, whole.megabytes, record))
    return typical(runs, runs[0])


@functools.cache
def program() -> str:
    if given := os.environ.get("SELFFORCE"):
        return given
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=BENCHES.parent, check=True)
    # A copy, as `cargo install` makes one. The linker's own file takes a millisecond more to start.
    copy = TARGET / "peers" / "selfforce"
    copy.parent.mkdir(exist_ok=True)
    copy.unlink(missing_ok=True)
    subprocess.run(["cp", TARGET / "release" / "selfforce", copy], check=True)
    return str(copy)


def environment(name: str, python: str, *requirements: str) -> str:
    """The interpreter of a virtual environment under target/, which is made on first use."""
    folder = TARGET / "peers" / name
    interpreter = str(folder / "bin" / "python")
    if not Path(interpreter).exists():
        subprocess.run([python, "-m", "venv", str(folder)], check=True)
    pip = [interpreter, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, *requirements], stdout=sys.stderr).returncode != 0:
        sys.exit(f"Could not install {' '.join(requirements)}: see docs/performance.md.")
    return interpreter


@functools.cache
def peer_python() -> str:
    if given := os.environ.get("PEER_VENV"):
        python = str(Path(given) / "bin" / "python")
    else:
        # From source, since its wheel needs AVX-512.
        python = environment("pybhpt", python_3_12(), "--no-binary=pybhpt", f"pybhpt=={PYBHPT}")
    ask = [python, "-c", "from importlib.metadata import version; print(version('pybhpt'))"]
    if not Path(python).exists() or subprocess.run(
        ask, capture_output=True, text=True
    ).stdout.split() != [PYBHPT]:
        sys.exit(f"{python} does not have pybhpt {PYBHPT}.")
    return python


def python_3_12() -> str:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    installed = next(map(str, pyenv.glob("versions/3.12*/bin/python")), None)
    found = os.environ.get("PYTHON") or installed or shutil.which("python3.12")
    return found or sys.exit("pybhpt needs Python 3.12: name one in PYTHON.")
