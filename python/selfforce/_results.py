"""The results for one orbit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ._numbers import ActsAsValue, ExactDecimal, formatted, with_rounding


class AccuracyWarning(UserWarning):
    """A result has fewer digits than were asked for. Its error bar still holds."""


class OrbitWarning(UserWarning):
    """Some orbits of a sweep gave no result."""


@dataclass(frozen=True)
class Observable:
    """An observable, as its formula file declares it."""

    name: str
    meaning: str
    units: str
    gauge: str
    with_spin: bool
    """Whether it is available around a spinning black hole."""
    eccentric: bool = False
    """Whether it is available on eccentric orbits."""
    inclined: bool = False
    """Whether it is available on inclined orbits."""
    bound_with_spin: bool = False
    """Whether it is available on those orbits around a spinning black hole too."""
    along: bool = False
    """Whether `along` gives it."""
    per_mode: bool = False
    """Whether it has a value for each mode, which `modes` lists, and no sum."""


@dataclass(frozen=True, eq=False)
class Estimate(ActsAsValue):
    """A number with an error bar. `float()` and `mpmath.mpf()` both take it.

    In arithmetic it is its `value`, or its `decimal` beside a `Decimal` or an `mpf`.
    """

    decimal: ExactDecimal
    """The full result, to a few digits past the error."""
    decimal_error: ExactDecimal
    """A bound on the absolute error of `decimal`."""
    digits: int
    """The largest N for which the error is at most 10**-N of the result."""

    @property
    def value(self) -> float:
        """The nearest float."""
        return float(self.decimal)

    @property
    def error(self) -> float:
        """`decimal_error` as a float. It leaves out the rounding of `value`."""
        return float(self.decimal_error)

    @property
    def value_error(self) -> float:
        """A bound on the absolute error of `value`, with its rounding."""
        return float(with_rounding(self.value, self.error))

    def _plain(self, exact: bool) -> Any:
        return self.decimal if exact else self.value

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Estimate):
            return vars(self) == vars(other)
        return self.value == other

    def __ne__(self, other: object) -> Any:
        return not self == other if isinstance(other, Estimate) else self.value != other

    def __hash__(self) -> int:
        return hash(self.value)

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    def __format__(self, spec: str) -> str:
        return formatted(self.decimal, spec) if spec else str(self)

    def __str__(self) -> str:
        return f"{self.decimal:g} ± {self.decimal_error:e}"

    def _mpmath_(self, precision: int, rounding: str) -> str:
        return str(self.decimal)


@dataclass(frozen=True)
class Result(Mapping[str, Estimate]):
    """The results for one orbit: a mapping from the name of each observable to its estimate."""

    r0: ExactDecimal
    spin: ExactDecimal
    lmax: int
    precision: str
    estimates: dict[str, Estimate]
    shortfalls: dict[str, str]
    """What to change, for each observable that is short of the digits asked for."""
    e: ExactDecimal = ExactDecimal(0)
    x: ExactDecimal = ExactDecimal(1)

    @property
    def p(self) -> ExactDecimal:
        """The semi-latus rectum, which `r0` holds too."""
        return self.r0

    def __getitem__(self, name: str) -> Estimate:
        return self.estimates[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.estimates)

    def __len__(self) -> int:
        return len(self.estimates)


def estimate_from(data: tuple[str, str, int]) -> Estimate:
    """The estimate that the native module describes."""
    value, error, digits = data
    return Estimate(ExactDecimal(value), ExactDecimal(error), digits)


def result_from(data: dict[str, Any]) -> Result:
    """The result that the native module describes."""
    spin, p, e, x = map(ExactDecimal, data["orbit"])
    return Result(
        r0=p,
        spin=spin,
        e=e,
        x=x,
        lmax=data["lmax"],
        precision=data["precision"],
        estimates={name: estimate_from(estimate) for name, estimate, _ in data["outcomes"]},
        shortfalls={name: advice for name, _, advice in data["outcomes"] if advice},
    )


def found_by(attempt: dict[str, Any]) -> dict[str, Any]:
    """What an attempt of the native module found. Raises its error, if it found nothing."""
    if attempt["found"] is None:
        kind = ValueError if attempt["status"] == "invalid" else RuntimeError
        raise kind(attempt["message"])
    found: dict[str, Any] = attempt["found"]
    return found
