"""An eccentric, inclined inspiral and its waveform in FastEMRIWaveforms, from a table of selfforce.

    pip install ./python fastemriwaveforms matplotlib    # on Python 3.12 or later
    FEW_FILE_ALLOW_DOWNLOAD=no python examples/inspiral.py inspiral.svg

The first run builds the table, in about ten core-minutes. An orbit that leaves it is refused.
"""

import argparse
import functools
from pathlib import Path

import numpy as np
from few.utils.constants import YRSID_SI
from few.waveform import GenerateEMRIWaveform
from matplotlib.figure import Figure

import selfforce
from selfforce.few import GenericKerrWaveform

MASSES = (1e6, 10.0)  # in solar masses
SPIN, P, E, X = 0.9, 10.0, 0.4, 0.8
# The distance in Gpc, and the directions of the source and of its spin.
VIEW = (1.0, 0.8, 0.3, 1.9, 1.2)
HOURS = 2.0


def table_at(path: Path) -> selfforce.Table:
    """The rates, and the modes that give the strain to 1%."""
    if path.exists():
        return selfforce.Table(path)
    return selfforce.tabulate(
        spin=SPIN,
        e=(0.07, E),
        x=(0.78, X),
        delta_p=(0.05, 7),
        digits=5,
        strain_tolerance=0.01,
        output=path,
    )


def draw(table: selfforce.Table, picture: Path) -> None:
    """The path with its resonances, and the first and the last hours of the waveform."""
    evolve = functools.partial(
        selfforce.inspiral,
        spin=SPIN,
        p=P,
        e=E,
        x=X,
        mass=MASSES[0],
        secondary_mass=MASSES[1],
        table=table,
        until_delta_p=table.region["delta_p"][0],
    )
    path = evolve()
    print(f"phase_phi = {path['phase_phi'][-1]:.0f} ± {path.errors['phase_phi'][-1]} radians")
    moments = np.array([0, path["t"][-1] - 3600 * HOURS])
    stretches = evolve(times=moments)

    figure = Figure(figsize=(10, 4), layout="constrained")
    panels = figure.subplot_mosaic([["path", "0"], ["path", "1"]], width_ratios=[2, 3])
    panels["path"].plot(path["p"], path["e"])
    panels["path"].set(xlabel="p", ylabel="e", title=f"Spin {SPIN}, from x = {X}")
    for resonance in path.resonances:
        place = (float(resonance["p"]), float(resonance["e"]))
        panels["path"].plot(*place, "o", color="C1", markersize=4)
        if resonance.ratio[1] - resonance.ratio[0] == 1:
            label = "{}:{}".format(*resonance.ratio)
            panels["path"].annotate(label, place, xytext=(6, -8), textcoords="offset points")

    generate = GenerateEMRIWaveform(GenericKerrWaveform, table=table)
    for index, moment in enumerate(moments):
        orbit = [stretches[name][index] for name in ("p", "e", "x")]
        phases = [stretches[f"phase_{name}"][index] for name in ("phi", "theta", "r")]
        strain = generate(*MASSES, SPIN, *orbit, *VIEW, *phases, T=3600 * HOURS / YRSID_SI, dt=5.0)
        panel = panels[str(index)]
        panel.plot(np.arange(len(strain)) * 5 / 60, 1e22 * strain.real, linewidth=0.6)
        panel.set(ylabel="h₊ × 10²²", title=f"After {moment / YRSID_SI:.2f} years, at 1 Gpc")
    panels["1"].set(xlabel="minutes")
    figure.savefig(picture, metadata={"Date": None} if picture.suffix == ".svg" else None)


def main() -> None:
    """Build or load the table, and draw."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", nargs="?", type=Path, default="inspiral.svg")
    parser.add_argument("--table", type=Path, default="inspiral.npz")
    arguments = parser.parse_args()
    draw(table_at(arguments.table), arguments.picture)


if __name__ == "__main__":
    main()
