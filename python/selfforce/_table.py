"""A table in use."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._amplitudes import Amplitudes, amplitudes_from, mode_choice, modes_from
from ._input import Formulas, Number, formula_files, thread_count
from ._results import AccuracyWarning

AXES = ("spin", "e", "x", "delta_p")
_ELEMENTS = ("spin", "p", "e", "x")


@dataclass(frozen=True, eq=False)
class Lookup(Mapping[str, NDArray[np.float64]]):
    """Interpolated observables: a dictionary of float64 arrays, in the shape of the orbits."""

    _values: dict[str, NDArray[np.float64]]
    errors: dict[str, NDArray[np.float64]]
    """Bounds on their absolute errors."""
    scales: dict[str, NDArray[np.float64]]
    """The sizes that the digits count from: each value's own, unless it is near a zero."""
    gradients: dict[str, Lookup]
    """If asked for, each observable's derivatives by those of spin, p, e and x that can vary."""

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def _named(numbers: dict[str, NDArray[np.float64]], gradients: dict[str, Lookup]) -> Lookup:
    """The last axis of each array holds the value, the error and the scale."""
    values, errors, scales = ({k: own[..., i] for k, own in numbers.items()} for i in range(3))
    return Lookup(values, errors, scales, gradients)


class Table:
    """An interpolant over a region of orbits, from `tabulate`. It can be pickled.

    Its methods take arrays, which broadcast. What the table holds fixed may be left out. They
    raise a `ValueError` for an orbit outside the region.

    Args:
        path: Its file.
        formulas: The further formula files that it was made from, if any.
        any_formulas: Accept a table that was made from other formulas.

    Raises:
        ValueError: The file is no table, is damaged, or is from other formulas.
    """

    region: dict[str, tuple[float, float]]
    """The ends of spin, e, x and delta_p."""
    observables: list[str]
    digits: int
    version: str
    formula_hash: str
    shortfall: str | None
    """What is short of the accuracy asked for. The errors hold all the same."""
    modes: NDArray[np.int64]
    """A row (l, m, k, n) for each mode whose amplitude it holds."""
    strain_tolerance: float | None

    def __init__(
        self, path: str | os.PathLike[str], *, formulas: Formulas = None, any_formulas: bool = False
    ) -> None:
        """Read the file."""
        files = None if any_formulas else formula_files(formulas)
        self._adopt(_native.NativeTable.load(os.path.expanduser(path), files))

    def _adopt(self, native: _native.NativeTable) -> Table:
        data = native.describe()
        self._native = native
        self.region = dict(zip(AXES, data.pop("bounds"), strict=True))
        self.modes = modes_from(data.pop("modes"))
        vars(self).update(data)
        return self

    @functools.cached_property
    def _packed(self) -> bytes:
        return self._native.pack()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self._packed,)

    def __deepcopy__(self, memo: dict[int, Any]) -> Table:
        return self

    def __repr__(self) -> str:
        return (
            f"<Table of {', '.join(self.observables)} to {self.digits} digits over {self.region}>"
        )

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write it to a file. With `overwrite` that may replace an earlier table, but no other."""
        self._native.save(os.path.expanduser(path), overwrite)

    def _orbits(self, **given: ArrayLike | None) -> NDArray[np.float64]:
        """The numbers side by side, on a last axis."""
        columns = []
        for name, own in given.items():
            if own is None and (name == "p" or self.region[name][0] < self.region[name][1]):
                raise TypeError(f"give {name}, which varies in this table")
            if np.iscomplexobj(own):  # type: ignore[arg-type]
                raise TypeError(f"{name} must be real")
            columns.append(np.asarray(self.region[name][0] if own is None else own, np.float64))
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    def lookup(
        self,
        *,
        p: ArrayLike,
        e: ArrayLike | None = None,
        x: ArrayLike | None = None,
        spin: ArrayLike | None = None,
        gradients: bool = False,
        threads: int | None = None,
    ) -> Lookup:
        """Interpolate every observable, and with `gradients` its derivatives too.

        Warns:
            AccuracyWarning: The table is short of its digits on some orbit.
        """
        orbits, names = self._orbits(spin=spin, p=p, e=e, x=x), self.observables
        packed = self._native.lookup(orbits.tobytes(), gradients, thread_count(threads))
        rows = len(names) * (1 + len(_ELEMENTS) * gradients)
        numbers = np.frombuffer(bytearray(packed)).reshape(*orbits.shape[:-1], rows, 3)
        own = numbers[..., : len(names), :]
        if self.shortfall and (own[..., 1] > own[..., 2] * 10.0**-self.digits).any():
            warnings.warn(self.shortfall, AccuracyWarning, stacklevel=2)
        slopes = {}
        for place, name in enumerate(names if gradients else []):
            first = len(names) + place * len(_ELEMENTS)
            by = {element: numbers[..., first + i, :] for i, element in enumerate(_ELEMENTS)}
            slopes[name] = _named({k: by[k] for k in by if not np.isnan(by[k]).any()}, {})
        return _named({name: own[..., place, :] for place, name in enumerate(names)}, slopes)

    __call__ = lookup

    def amplitudes(
        self,
        *,
        p: ArrayLike,
        e: ArrayLike | None = None,
        x: ArrayLike | None = None,
        spin: ArrayLike | None = None,
        modes: ArrayLike | None = None,
        strain_tolerance: Number | None = None,
    ) -> Amplitudes:
        """Interpolate the amplitudes of these modes, or of all. A tolerance is only checked."""
        orbits = self._orbits(spin=spin, p=p, e=e, x=x)
        data = self._native.amplitudes(orbits.tobytes(), mode_choice(modes, strain_tolerance))
        return amplitudes_from(data, orbits.shape[:-1])

    def separatrix(
        self,
        spin: ArrayLike | None = None,
        e: ArrayLike | None = None,
        x: ArrayLike | None = None,
    ) -> Any:
        """The separatrix that its distances count from. It is right to about 1e-11, and quick."""
        shapes = self._orbits(spin=spin, e=e, x=x)
        found = [self._native.separatrix(*shape) for shape in shapes.reshape(-1, 3)]
        return np.reshape(found, shapes.shape[:-1])[()]


def table_from(native: _native.NativeTable) -> Table:
    """The table that the native module holds."""
    return Table.__new__(Table)._adopt(native)


def _unpacked(packed: bytes) -> Table:
    return table_from(_native.NativeTable.unpack(packed))
