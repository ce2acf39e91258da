"""Building a table."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._amplitudes import mode_choice
from ._input import Number, Options, native_options, real
from ._results import AccuracyWarning
from ._table import AXES, Table, table_from
from ._tasks import Executor, samples_on

if TYPE_CHECKING:
    from typing_extensions import Unpack


def tabulate(
    *,
    delta_p: Any,
    spin: Any = 0,
    e: Any = 0,
    x: Any = 1,
    modes: ArrayLike | None = None,
    strain_tolerance: Number | None = None,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> Table:
    """Interpolate observables over a region, until they have their digits at orbits not built from.

    The options are observables, by default p_dot, e_dot and x_dot, digits, by default 6, threads,
    formulas and max_hours, which limits the whole. Long work shows its progress on standard error.

    Args:
        delta_p: The distances of p from the separatrix. It and the spin, e and x are each a pair
            (from, to), or one number that is held fixed.
        modes: Also hold the amplitudes of these modes, as rows (l, m, k, n).
        strain_tolerance: Or of those that give the strain to this relative error.
        output: A file for the table. Its orbits are then kept as they are solved, and the same call
            resumes from them.
        overwrite: Replace an earlier table in that file.
        executor: Where to solve the orbits, as for `sweep`. The table is the same, bit for bit.

    Raises:
        ValueError: The region or an option is out of range, or the forecast exceeds max_hours.
        RuntimeError: The solver failed.

    Warns:
        AccuracyWarning: The table is short of the accuracy asked for.
    """
    bounds = [_interval(*own) for own in zip(AXES, (spin, e, x, delta_p), strict=True)]
    settings = native_options(options)
    wants_modes = modes is not None or strain_tolerance is not None

    def workers(samples: list[str], stored: bytes, names: list[str]) -> Iterator[str]:
        assert executor is not None
        return samples_on(executor, samples, stored, {**settings, "observables": names})

    native = _native.tabulate(
        bounds,
        mode_choice(modes, strain_tolerance) if wants_modes else None,
        settings,
        None if output is None else (os.path.expanduser(output), overwrite),
        None if executor is None else workers,
    )
    table = table_from(native)
    if table.shortfall:
        warnings.warn(table.shortfall, AccuracyWarning, stacklevel=2)
    return table


def _interval(name: str, given: Any) -> tuple[float, float]:
    ends = given.split(":") if isinstance(given, str) else list(np.ravel(np.array(given, object)))
    if len(ends) not in (1, 2):
        raise ValueError(f"{name} must be one number, or a pair (from, to)")
    return real(name, ends[0]), real(name, ends[-1])
