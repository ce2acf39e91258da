"""Gravitational self-force and its invariants on bound black-hole orbits.

Units are G = c = M = 1, and results are scaled by the particle's mass.

>>> import selfforce
>>> round(selfforce.compute(r0=10)["redshift"].value, 9)
-0.129122274
"""

from ._along import Fourier, Profile
from ._amplitudes import Amplitudes
from ._grid import Sweep
from ._input import Options
from ._inspiral import Inspiral, Resonance
from ._modes import Harmonics, Modes, ModeSum, Parameter, Spectrum
from ._native import FORMULA_HASH
from ._native import VERSION as __version__
from ._numbers import ExactDecimal, Numbers
from ._orbit import along, compute, formula_hash, isco_shift, modes, observables
from ._results import AccuracyWarning, Estimate, Observable, OrbitWarning, Result
from ._sweep import separatrix, sweep
from ._table import Lookup, Table
from ._tabulate import tabulate
from ._waveform import amplitudes, inspiral

__all__ = [
    "FORMULA_HASH",
    "AccuracyWarning",
    "Amplitudes",
    "Estimate",
    "ExactDecimal",
    "Fourier",
    "Harmonics",
    "Inspiral",
    "Lookup",
    "ModeSum",
    "Modes",
    "Numbers",
    "Observable",
    "Options",
    "OrbitWarning",
    "Parameter",
    "Profile",
    "Resonance",
    "Result",
    "Spectrum",
    "Sweep",
    "Table",
    "__version__",
    "along",
    "amplitudes",
    "compute",
    "formula_hash",
    "inspiral",
    "isco_shift",
    "modes",
    "observables",
    "separatrix",
    "sweep",
    "tabulate",
]
