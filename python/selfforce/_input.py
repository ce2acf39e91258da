"""Turns arguments into the text and options that the native module takes."""

import decimal
import difflib
import numbers
import os
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias, TypedDict

import numpy as np

from . import _native
from ._numbers import Numbers
from ._results import Estimate

Number: TypeAlias = SupportsFloat | str
Formulas: TypeAlias = str | os.PathLike[str] | Mapping[str, str] | None
# The name of the radial coordinate, its value, the spin, e and x.
Point: TypeAlias = tuple[str, str, str, str, str]

# Beyond the most digits that the solver can deliver.
_QUOTIENT = decimal.Context(prec=500)
_MAX_BINARY_EXPONENT = 10_000
_MAX_COUNT = 2**32 - 1
_MAX_THREADS = 1024
_MAX_ORBITS = 1_000_000


class Options(TypedDict, total=False):
    """The keyword arguments that every computation takes."""

    observables: str | Sequence[str] | None
    """Names from `observables()`, or "all". Default: redshift, and radial_force where it exists."""
    digits: int | None
    """Significant digits wanted. Default: 10, or no demand if `lmax` is given."""
    lmax: int | None
    """The last l of the mode sum, instead of the solver's choice."""
    lmin: int | None
    """The first l of the tail fit, instead of the solver's choice."""
    precision: str | int | None
    """One of "double" and "double-double", or a number of bits, instead of the solver's choice."""
    radial_form: str | None
    """Either "teukolsky", the default, or "sasaki-nakamura"."""
    threads: int | None
    """Default: all cores. The results don't depend on it."""
    max_hours: float | None
    """The most core-hours for an eccentric or inclined orbit, forecast or spent. Default: 24."""
    formulas: Formulas
    """Further formula files: a folder, or a mapping from file names to their text."""


def native_options(options: Options) -> dict[str, Any]:
    """Every option, with its type checked.

    This is all that the workers of an executor get, so it holds plain data and no paths.
    """
    known = list(Options.__annotations__)
    for name in options.keys() - known:
        hint = "".join(f"; did you mean {k!r}?" for k in difflib.get_close_matches(name, known, 1))
        raise TypeError(f"unexpected keyword argument {name!r}{hint}")
    names = options.get("observables")
    if isinstance(names, str):
        names = [names]
    precision, hours = options.get("precision"), options.get("max_hours")
    return {
        "observables": [] if names is None else [str(name) for name in names],
        "digits": count("digits", options.get("digits")),
        "lmax": count("lmax", options.get("lmax")),
        "lmin": count("lmin", options.get("lmin"), least=0),
        "precision": None if precision is None else str(precision),
        "radial_form": options.get("radial_form"),
        "threads": thread_count(options.get("threads")),
        "max_hours": None if hours is None else real("max_hours", hours),
        "formulas": formula_files(options.get("formulas")),
    }


def formula_files(formulas: Formulas) -> list[tuple[str, str]]:
    """The name and text of each file, once they have been checked and loaded."""
    if formulas is None:
        return []
    if isinstance(formulas, Mapping):
        files, remarks = _native.load_formulas(list(formulas.items()))
    elif isinstance(formulas, str | os.PathLike):
        files, remarks = _native.load_formulas(os.path.expanduser(formulas))
    else:
        raise TypeError(f"formulas must be a folder or a mapping, not {type(formulas).__name__}")
    for remark in remarks:
        warnings.warn(remark, stacklevel=4)
    return files


def count(name: str, value: object, least: int = 1, most: int = _MAX_COUNT) -> int | None:
    """An optional whole number within bounds."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if int(value) > most:
        raise ValueError(f"{name} = {value} is too large")
    return int(value)


def real(name: str, number: Any) -> float:
    """The nearest double to a number that `text` accepts."""
    return float(text(name, number))


def thread_count(threads: object) -> int | None:
    """An optional number of threads."""
    return count("threads", threads, most=_MAX_THREADS)


def coordinate(r0: Any, omega: Any, y: Any, p: Any) -> tuple[str, Any]:
    """The name and value of the one coordinate that is given."""
    candidates = {"r0": r0, "omega": omega, "y": y, "p": p}
    given = [(name, value) for name, value in candidates.items() if value is not None]
    if len(given) != 1:
        raise TypeError("give exactly one of r0, omega, y and p")
    return given[0]


def text(name: str, number: Any) -> str:
    """A number as decimal text. A float stands for the shortest decimal that gives it back."""
    if isinstance(number, Estimate | Numbers):
        number = number.decimal
    if isinstance(number, np.ndarray) and number.ndim == 0:
        number = number[()]
    if isinstance(number, str):
        return number.strip().lower()
    if hasattr(number, "_mpf_"):
        sign, mantissa, exponent, _ = number._mpf_
        if mantissa == 0 or abs(exponent) > _MAX_BINARY_EXPONENT:
            return str(number)
        number = (-1) ** sign * int(mantissa) * Fraction(2) ** exponent
    if isinstance(number, Fraction):
        return str(_QUOTIENT.divide(number.numerator, number.denominator))
    if isinstance(number, bool) or not isinstance(number, numbers.Real | decimal.Decimal):
        hint = "; use sweep() for many orbits" if hasattr(number, "__len__") else ""
        raise TypeError(
            f"{name} must be a real number or a string, not {type(number).__name__}{hint}"
        )
    return str(number)


def point(position: tuple[str, Number], spin: Number, e: Number, x: Number) -> Point:
    """One orbit."""
    name, value = position
    return name, text(name, value), text("spin", spin), text("e", e), text("x", x)


def broadcast(*arrays: Any) -> Any:
    """An iterator over the elements of the arrays, side by side, with their common `shape`."""
    grid = np.broadcast(*(np.asarray(_exact(array), dtype=object) for array in arrays))
    if grid.size > _MAX_ORBITS:
        raise ValueError(f"{grid.size} orbits are more than the limit of {_MAX_ORBITS}")
    return grid


def _exact(array: Any) -> Any:
    """The same numbers, safe from NumPy, which would make doubles of results and other floats."""
    if isinstance(array, list | tuple):
        return [_exact(item) for item in array]
    if isinstance(array, Estimate | Numbers) and not np.iscomplexobj(array.value):
        return array.decimal
    if hasattr(array, "__array__"):
        found = np.asarray(array)
        if found.dtype.kind == "f" and found.dtype != np.float64:
            return found.astype(str)[()]
    return array
