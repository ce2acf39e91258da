"""Results that are dictionaries of arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import Numbers, exact_numbers, with_errors
from ._tasks import Executor


class ValuesByName(dict[str, Numbers]):
    """`Arrays.values`, which hides the method of `dict` and so has to stand in for it too."""

    def __call__(self) -> list[NDArray[np.float64]]:
        """The float64 arrays."""
        return [numbers.value for numbers in self.values()]

    def errors(self) -> dict[str, Numbers]:
        """Their errors, as numbers of their own."""
        return {name: exact_numbers(x.decimal_error, x.shape) for name, x in self.items()}


# A true `dict`, since pandas takes any other mapping for a list of its keys.
@dataclass(frozen=True, eq=False)
class Arrays(dict[str, NDArray[np.float64]]):
    """A dictionary of float64 arrays of one shape, by observable."""

    values: ValuesByName = field()  # type: ignore[assignment]
    """The results with every digit, by observable."""
    errors: dict[str, Numbers]
    """Bounds on the absolute errors of the decimal results, by observable."""

    # Those of `dict` would raise.
    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self.update({name: numbers.value for name, numbers in self.values.items()})

    def _table(self, before: tuple[str, ...], after: tuple[str, ...]) -> dict[str, NDArray[Any]]:
        columns = {key: getattr(self, key) for key in before} | with_errors(self.values)
        columns |= {key: getattr(self, key) for key in after}
        return {name: np.ravel(column) for name, column in columns.items()}


@dataclass(frozen=True, eq=False)
class Sweep(Arrays):
    """The results for an array of orbits. Every array has the broadcast shape of the input.

    It is a dictionary of float64 arrays, by observable. They hold NaN where there is no result.
    """

    r0: Numbers
    spin: Numbers
    e: Numbers
    x: Numbers
    lmax: NDArray[np.int64]
    """Zero where there is no result."""
    precision: NDArray[np.str_]
    status: NDArray[np.str_]
    """Each is "ok", "short" of the digits asked for, "invalid" as input, or "failed"."""
    message: NDArray[np.object_]
    """What went wrong, where the status is not "ok"."""
    _retry: "Callable[[Executor | None, int | None], Sweep] | None" = field(
        default=None, repr=False
    )

    def retry(self, executor: Executor | None = None, chunk_size: int | None = None) -> "Sweep":
        """The same sweep, with its "failed" orbits computed again and the others kept.

        The arguments are those of `sweep`. A process pool that has lost a worker takes no more
        tasks, so give a new one, or none.
        """
        return self if self._retry is None else self._retry(executor, chunk_size)

    @property
    def p(self) -> Numbers:
        """The semi-latus rectum, which `r0` holds too."""
        return self.r0

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of every array."""
        return self.status.shape

    def table(self) -> dict[str, NDArray[Any]]:
        """Flat columns with a row for each orbit, as `pandas.DataFrame` takes them.

        The orbit is r0 and spin if all are circular, and else spin, p, e and x. The column
        NAME_error bounds the error of the float in NAME.
        """
        circular = (self.e.decimal == 0) & (self.x.decimal == 1)
        orbit = ("r0", "spin") if np.all(circular) else ("spin", "p", "e", "x")
        return self._table(orbit, ("lmax", "precision", "status", "message"))
