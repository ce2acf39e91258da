"""Gravitational self-force and its invariants on bound black-hole orbits.

Units are G = c = M = 1, and results are scaled by the particle's mass.

>>> import selfforce
>>> round(selfforce.compute(r0=10)["redshift"].value, 9)
-0.129122274
"""

from ._along import Fourier, Profile
from ._grid import Sweep
from ._input import Options
from ._modes import Harmonics, Modes, ModeSum, Parameter, Spectrum
from ._native import FORMULA_HASH
from ._native import VERSION as __version__
from ._numbers import ExactDecimal, Numbers
from ._orbit import along, compute, formula_hash, isco_shift, modes, observables
from ._results import AccuracyWarning, Estimate, Observable, OrbitWarning, Result
from ._sweep import separatrix, sweep

__all__ = [
    "FORMULA_HASH",
    "AccuracyWarning",
    "Estimate",
    "ExactDecimal",
    "Fourier",
    "Harmonics",
    "ModeSum",
    "Modes",
    "Numbers",
    "Observable",
    "Options",
    "OrbitWarning",
    "Parameter",
    "Profile",
    "Result",
    "Spectrum",
    "Sweep",
    "__version__",
    "along",
    "compute",
    "formula_hash",
    "isco_shift",
    "modes",
    "observables",
    "separatrix",
    "sweep",
]
