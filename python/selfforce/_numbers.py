"""Numbers that keep all their digits, and act as floats in arithmetic."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

# A value that is missing, and its error.
GAP = ("nan", "nan")
# The significant digits that survive a trip through a float.
_FLOAT_DIGITS = 15


def _or_with_floats(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    """An operator of `Decimal`, which gives a float where `Decimal` would refuse one."""
    exact = getattr(Decimal, f"__{'r' * reflected}{operation.__name__}__")

    def method(self: Decimal, other: Any) -> Any:
        inexact = isinstance(other, float | complex | np.inexact) or (
            isinstance(other, np.ndarray) and other.dtype.kind in "fc"
        )
        if not inexact:
            return exact(self, other)
        return operation(other, float(self)) if reflected else operation(float(self), other)

    return method


class ExactDecimal(Decimal):
    """A `decimal.Decimal` that `mpmath.mpf` accepts too. With a float it gives a float."""

    __slots__ = ()

    __add__, __radd__ = _or_with_floats(operator.add), _or_with_floats(operator.add, True)
    __sub__, __rsub__ = _or_with_floats(operator.sub), _or_with_floats(operator.sub, True)
    __mul__, __rmul__ = _or_with_floats(operator.mul), _or_with_floats(operator.mul, True)
    __pow__, __rpow__ = _or_with_floats(operator.pow), _or_with_floats(operator.pow, True)
    __truediv__ = _or_with_floats(operator.truediv)
    __rtruediv__ = _or_with_floats(operator.truediv, True)

    def _mpmath_(self, precision: int, rounding: str) -> str:
        return str(self)


class ActsAsValue(NDArrayOperatorsMixin):
    """Operators and NumPy take such an object as its `value`, and give plain numbers."""

    def _plain(self, exact: bool) -> Any:
        """What stands in for it. `exact` says that another operand has more digits than a float."""
        raise NotImplementedError

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        array = np.asarray(self._plain(False), dtype=dtype)
        return array.copy() if copy else array

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        # `x += 1` rebinds the name, as for a float: the result itself never changes.
        if any(isinstance(target, ActsAsValue) for target in keywords.get("out", ())):
            del keywords["out"]
        exact = any(
            isinstance(x, Decimal) or hasattr(x, "_mpf_") or hasattr(x, "_mpc_") for x in inputs
        )
        plain = [x._plain(exact) if isinstance(x, ActsAsValue) else x for x in inputs]
        return getattr(ufunc, method)(*plain, **keywords)

    def __float__(self) -> float:
        return float(self._plain(False))

    def __int__(self) -> int:
        return int(self._plain(False))

    def __complex__(self) -> complex:
        return complex(self._plain(False))


@dataclass(frozen=True, eq=False)
class Numbers(ActsAsValue):
    """An array of results, both as machine numbers and with every digit.

    It acts as its `value`: in arithmetic, indexing and NumPy's functions and methods.
    """

    value: NDArray[Any]
    """The nearest float64 or complex128 numbers."""
    decimal: NDArray[np.object_]
    """`ExactDecimal`s. For complex numbers, a last axis holds the real and imaginary parts."""
    decimal_error: NDArray[np.object_] | None = None
    """Bounds on the absolute errors of `decimal`, or of either part, in the shape of `value`."""

    @property
    def error(self) -> NDArray[np.float64]:
        """`decimal_error` as floats, or zeros for exact input. It leaves out `value`'s rounding."""
        if self.decimal_error is None:
            return np.zeros(self.value.shape)
        return self.decimal_error.astype(np.float64)

    @property
    def value_error(self) -> NDArray[np.float64]:
        """Bounds on the absolute errors of `value`, or of either part, with its rounding."""
        return np.asarray(with_rounding(self.value, self.error))

    def _plain(self, exact: bool) -> Any:
        return self.decimal if exact and not np.iscomplexobj(self.value) else self.value

    def __getitem__(self, index: Any) -> Any:
        return self.value[index]

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.value)

    def __bool__(self) -> bool:
        # For `if harmonics.fluxes:`, which asks whether there are any.
        return True

    def __hash__(self) -> int:
        return id(self)

    def __getattr__(self, name: str) -> Any:
        # Those that write in place would part `value` from `decimal`.
        writes = ("fill", "partition", "put", "resize", "setfield", "sort")
        if name.startswith("_") or name in writes or not hasattr(np.ndarray, name):
            raise AttributeError(f"'Numbers' object has no attribute {name!r}")
        return getattr(self.value, name)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __repr__(self) -> str:
        return f"Numbers({np.array2string(self.value, separator=', ', prefix='Numbers(')})"


def with_errors(named: dict[str, Numbers]) -> dict[str, NDArray[Any]]:
    """The columns NAME and NAME_error of a table."""
    columns: dict[str, NDArray[Any]] = {}
    for name, numbers in named.items():
        columns |= {name: numbers.value, f"{name}_error": numbers.value_error}
    return columns


def with_rounding(value: Any, error: Any) -> Any:
    """The error of the float `value`, given that of the decimal that it was rounded from."""
    return np.nextafter(error + np.spacing(np.abs(value)) / 2, np.inf)


def formatted(number: Decimal, spec: str) -> str:
    """As a float is formatted, unless that would show digits that only the float has."""
    text = format(float(number), spec)
    digits = "".join(filter(str.isdigit, text.lower().partition("e")[0])).lstrip("0")
    return format(number, spec) if len(digits) > _FLOAT_DIGITS else text


_to_exact: Any = np.frompyfunc(ExactDecimal, 1, 1)


def _decimals(texts: Any, shape: tuple[int, ...]) -> NDArray[np.object_]:
    return np.reshape(_to_exact(np.array(texts, dtype=object).reshape(-1)), shape)


def exact_numbers(texts: Any, shape: tuple[int, ...]) -> Numbers:
    """The numbers in a nested list of decimal strings."""
    decimal = _decimals(texts, shape)
    return Numbers(decimal.astype(np.float64), decimal)


def real_numbers(entries: Any, shape: tuple[int, ...]) -> Numbers:
    """The numbers in a nested list whose innermost pairs are a value and its error."""
    parts = _decimals(entries, (*shape, 2))
    return Numbers(parts[..., 0].astype(np.float64), parts[..., 0], parts[..., 1])


def named_numbers(rows: list[dict[str, Any]], shape: tuple[int, ...]) -> dict[str, Numbers]:
    """A column for each name in the rows, whose entries are such pairs. A gap becomes NaN."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: real_numbers([row.get(name, GAP) for row in rows], shape) for name in names}


def complex_numbers(entries: Any, shape: tuple[int, ...]) -> Numbers:
    """The same from triples of a real part, an imaginary part and an error."""
    parts = _decimals(entries, (*shape, 3))
    value = parts[..., :2].astype(np.float64, order="C").view(np.complex128).reshape(shape)
    return Numbers(value, parts[..., :2], parts[..., 2])
