"""Runs selfforce and its peers side by side, and prints Markdown tables.

A ratio is pybhpt's time for its calculation alone, over that of our whole process. With no ROW,
all are run, which takes twenty minutes.
"""

import argparse
import fnmatch
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from measure import BENCHES, PYBHPT, Failure, Run, environment, ours, peer, scaling

REDSHIFT = "run --observables redshift"
FLUX = "run --observables flux_total"
SWEEP = f"{REDSHIFT} --r0 10:100:1000 --digits 10"
GRID = "--spin 0.9 --p 7:11:5 --e 0.1:0.7:5 --x 0.2:0.9:8"
INSPIRAL = "inspiral --spin 0.9 --p 10 --e 0.4 --x 0.8 --output {folder}/path.json --overwrite"
AMPLITUDES = (
    "amplitudes --spin 0.9 --p 6 --e 0.3 --x 0.8 --strain-tolerance 1e-3"
    " --output {folder}/modes.json --overwrite"
)
TABLE = (
    "tabulate --spin 0.9 --e 0:0.5 --x 0.5:1 --delta-p 0.05:10 --digits 6"
    " --output {folder}/rates.npz --overwrite"
)
PAPER = "--job redshift --r0 10 --lmax 85"


def figure(number: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1e3)} ms"


def costs(run: Run, orbits: int = 1) -> list[str]:
    times = (duration(time / orbits) for time in (run.seconds, run.user_seconds))
    return [*times, figure(run.megabytes)]


def against(ratio: float, target: float | None) -> str:
    return "" if target is None else f"{target:,g}{'' if ratio >= target else ', missed'}"


@dataclass(frozen=True)
class Race:
    """The same work for selfforce and pybhpt, on one thread."""

    name: str
    work: str
    ours: str
    peer: str
    target: float
    tolerance: float = 1e-9
    """The relative difference past which the two have not done the same work."""

    HEADER: ClassVar = (
        f"Time | User CPU | Memory (MB) | pybhpt {PYBHPT} | Its memory (MB) | Ratio"
        " | Ratio of CPU times | Target | With its search | Ratio to that | Difference"
    )

    def cells(self, with_peer: bool) -> list[str]:
        fast = ours(self.ours)
        count = len(fast.output)
        if not with_peer:
            return costs(fast, count)
        slow = peer(self.peer)
        difference = self.difference(fast.output, slow.output)
        if not difference <= self.tolerance:
            raise Failure(f"the results differ by {difference:.1e}")
        ratio, search = count * slow.seconds / fast.seconds, slow.output.get("search_seconds")
        return [
            *costs(fast, count),
            duration(slow.seconds),
            figure(slow.megabytes),
            figure(ratio),
            figure(count * slow.cpu_seconds / fast.cpu_seconds),
            against(ratio, self.target),
            *([duration(search), figure(search / fast.seconds)] if search else ["", ""]),
            f"{difference:.0e}",
        ]

    @staticmethod
    def difference(orbits: list[Any], record: dict[str, float]) -> float:
        if len(orbits) > 1:
            orbits = [min(orbits, key=lambda orbit: abs(float(orbit["r0"]) - record["r0"]))]
        (estimate,) = orbits[0]["observables"].values()
        theirs = record.get("redshift") or record["flux_infinity"] + record["flux_horizon"]
        return abs(theirs / float(estimate["value"]) - 1)


@dataclass(frozen=True)
class Threads:
    """The same work on one thread and on two."""

    name: str
    work: str
    ours: str
    target: float | None = None

    HEADER: ClassVar = "One thread | Two | Gain | Gain of two processes | Target"

    def cells(self, with_peer: bool) -> list[str]:
        found = scaling(self.ours)
        times = [duration(found.one_thread), duration(found.two_threads)]
        gains = [figure(found.gain), figure(found.gain_of_processes)]
        return [*times, *gains, against(found.gain, self.target)]


@dataclass(frozen=True)
class Cost:
    """Work that no peer does."""

    name: str
    work: str
    ours: str
    threads: int = 1

    HEADER: ClassVar = "Threads | Time | User CPU | Memory (MB)"

    def cells(self, with_peer: bool) -> list[str]:
        return [str(self.threads), *costs(ours(self.ours, self.threads))]


Row = Race | Threads | Cost
Orbit = tuple[float, float, float, float]


def flags(orbit: Orbit) -> str:
    return "--spin {} --p {} --e {} --x {}".format(*orbit)


def flux_race(name: str, orbit: Orbit, target: float) -> Race:
    us, them = f"{FLUX} {flags(orbit)} --digits 6", f"--job flux {flags(orbit)} --tolerance 1e-6"
    return Race(name, f"Flux at {orbit}, 6 digits", us, them, target, 3e-6)


def flux_threads(name: str, orbit: Orbit) -> Threads:
    return Threads(name, f"Flux at {orbit}, 6 digits", f"{FLUX} {flags(orbit)} --digits 6", 1.8)


def race(name: str, work: str, job: str, options: str, target: float, tolerance: float) -> Race:
    """Both sum to the same lmax, in doubles."""
    us = f"{REDSHIFT if job == 'redshift' else FLUX} {options} --precision double"
    return Race(name, f"{work}, double", us, f"--job {job} {options}", target, tolerance)


def redshift_race(name: str, orbit: Orbit, lmax: int, target: float) -> Race:
    work, options = f"Redshift at {orbit}, ℓ ≤ {lmax}", f"{flags(orbit)} --lmax {lmax}"
    # So few degrees leave the two fits of the tail this far apart.
    return race(name, work, "redshift", options, target, 1e-4)


def digits_race(digits: int, target: float) -> Race:
    work = f"Redshift, r0 = 10, {digits} digits, against ℓ ≤ 85"
    return Race(f"digits-{digits}", work, f"{REDSHIFT} --r0 10 --digits {digits}", PAPER, target)


def cost(kind: str, orbit: Orbit, digits: int, threads: int = 1) -> Cost:
    command = {"flux": FLUX, "redshift": REDSHIFT, "force": "along"}[kind]
    name = "cost-{}-e{}-x{}-{}".format(kind, *orbit[2:], digits)
    work = f"{kind.capitalize()} at {orbit}, {digits} digits"
    return Cost(name, work, f"{command} {flags(orbit)} --digits {digits}", threads)


ROWS: list[Row] = [
    race(
        "circular-paper", "Redshift, r0 = 10, ℓ ≤ 85", "redshift", "--r0 10 --lmax 85", 1200, 1e-9
    ),
    Race(
        "circular-sweep",
        "Redshift, one of 1,000 orbits from r0 = 10 to 100, 10 digits, against r0 = 30, ℓ ≤ 22",
        SWEEP,
        "--job redshift --r0 30 --lmax 22",
        500,
    ),
    race(
        "circular-kerr",
        "Redshift, a = 0.9, r0 = 10, ℓ ≤ 40",
        "redshift",
        "--spin 0.9 --r0 10 --lmax 40",
        300,
        1e-9,
    ),
    race(
        "circular-flux",
        "Flux, a = 0.9, r0 = 6, ℓ ≤ 30",
        "flux",
        "--spin 0.9 --r0 6 --lmax 30",
        100,
        1e-9,
    ),
    digits_race(32, 20),
    digits_race(50, 2),
    flux_race("flux-eccentric", (0.9, 6, 0.7, 1), 30),
    flux_race("flux-generic", (0.9, 6, 0.5, 0.8), 60),
    redshift_race("redshift-eccentric", (0.9, 6, 0.2, 1), 18, 50),
    redshift_race("redshift-generic", (0.5, 12.5, 0.1, 0.8), 14, 100),
    Threads("threads-sweep", "Redshift, 1,000 circular orbits", SWEEP),
    Threads("threads-digits", "Redshift, r0 = 10, 40 digits", f"{REDSHIFT} --r0 10 --digits 40"),
    flux_threads("threads-generic", (0.9, 6, 0.5, 0.8)),
    flux_threads("threads-costly", (0.9, 6, 0.7, 0.5)),
    cost("flux", (0.9, 6, 0.7, 0.5), 6),
    Cost("cost-flux-grid", "Fluxes of 200 generic orbits, 6 digits", f"{FLUX} {GRID} --digits 6"),
    *(
        cost("flux", (0.9, 8, e, x), digits)
        for x in (1, 0.5)
        for e in (0.1, 0.3, 0.5, 0.7)
        for digits in (4, 8)
    ),
    *(cost("redshift", (0.9, 8, e, 1), digits) for e in (0.1, 0.3, 0.5, 0.7) for digits in (4, 8)),
    cost("redshift", (0.9, 6, 0.3, 1), 12, threads=2),
    cost("redshift", (0.9, 6, 0.8, 1), 8, threads=2),
    cost("redshift", (0.9, 6, 0.9, 1), 6, threads=2),
    cost("redshift", (0.9, 6, 0.5, 0.8), 6, threads=2),
    cost("redshift", (0.9, 6, 0.7, 0.5), 4, threads=2),
    cost("redshift", (0.9, 6.5, 0.25, 0.8), 8, threads=2),
    cost("force", (0.9, 6, 0.3, 1), 6, threads=2),
    cost("force", (0.9, 6, 0.7, 1), 5, threads=2),
    cost("force", (0.9, 6, 0.5, 0.8), 3, threads=2),
    cost("force", (0.9, 10, 0.1, 0.5), 4, threads=2),
    Cost("waveform-inspiral", "Inspiral from (0.9, 10, 0.4, 0.8), 7 digits", INSPIRAL),
    Cost("waveform-amplitudes", "Amplitudes at (0.9, 6, 0.3, 0.8), to 0.001", AMPLITUDES),
    Cost("waveform-table", "The table of rates of docs/tables.md", TABLE, threads=2),
    *(
        Cost(
            f"lmax-{lmax}-{precision}",
            f"Redshift, r0 = 10, ℓ ≤ {lmax}, {precision}",
            f"{REDSHIFT} --r0 10 --lmax {lmax} --precision {precision}",
        )
        for precision in ("double", "double-double")
        for lmax in (85, 850)
    ),
    *(
        Cost(
            f"stored-{count}",
            f"Redshift, {count:,} circular orbits, stored",
            f"{REDSHIFT} --r0 10:100:{count} --output {{folder}}/sweep.json --overwrite",
        )
        for count in (10_000, 100_000)
    ),
]


def generator() -> list[str]:
    python = environment("generator", sys.executable, "sympy==1.14.0", "wrenfold==0.5.3")
    return [python, str(BENCHES / "generator.py")]


# Benchmarks that print tables of their own, each with what gives its command.
OTHERS: dict[str, Callable[[], list[str]]] = {
    "generator": generator,
    "inner-loop": lambda: ["cargo", "bench", "--quiet", "--bench", "inner_loop"],
}


def table(rows: list[Row], with_peer: bool) -> bool:
    """Prints each row as it is measured, and says whether all could be."""
    header, complete = ["Work", *rows[0].HEADER.split(" | ")], True
    lines = [header, ["---"] * len(header)]
    for row in rows:
        try:
            cells = row.cells(with_peer)
        except Failure as failure:
            cells, complete = [f"Failed: {failure}".replace("|", "\\|")], False
        for line in [*lines, [row.work, *cells, *[""] * (len(header) - len(cells) - 1)]]:
            print("|", " | ".join(line), "|", flush=True)
        lines = []
    print()
    return complete


def main() -> int:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="a name, or a pattern with *")
    parser.add_argument("--list", action="store_true", help="name the rows, and run none")
    parser.add_argument("--no-peer", action="store_true", help="leave pybhpt out")
    arguments = parser.parse_args()

    works = {row.name: row.work for row in ROWS} | dict.fromkeys(OTHERS, "Tables of its own")
    chosen: set[str] = set()
    for pattern in arguments.rows or ["*"]:
        chosen.update(fnmatch.filter(works, pattern) or parser.error(f"no row matches {pattern}"))
    if arguments.list:
        print("\n".join(f"{name:28}{work}" for name, work in works.items() if name in chosen))
        return 0

    complete = True
    for kind in (Race, Threads, Cost):
        if rows := [row for row in ROWS if isinstance(row, kind) and row.name in chosen]:
            complete &= table(rows, not arguments.no_peer)
    for name, command in OTHERS.items():
        if name in chosen:
            complete &= subprocess.run(command(), cwd=BENCHES.parent).returncode == 0
    return 0 if complete else 1


if __name__ == "__main__":
    sys.exit(main())
