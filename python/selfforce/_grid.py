"""The results for an array of orbits."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._numbers import Numbers


class ValuesByName(dict[str, Numbers]):
    """`Sweep.values`, which hides the method of `dict` and so has to stand in for it too."""

    def __call__(self) -> list[NDArray[np.float64]]:
        """The float64 arrays."""
        return [numbers.value for numbers in self.values()]


# A true `dict`, since pandas takes any other mapping for a list of its keys.
@dataclass(frozen=True, eq=False)
class Sweep(dict[str, NDArray[np.float64]]):
    """The results for an array of orbits. Every array has the broadcast shape of the input.

    It is a dictionary of float64 arrays, by observable. They hold NaN where there is no result.
    """

    r0: Numbers
    spin: Numbers
    values: ValuesByName = field()  # type: ignore[assignment]
    """The results with every digit, by observable."""
    errors: dict[str, Numbers]
    """Bounds on the absolute errors of the decimal results, by observable."""
    lmax: NDArray[np.int64]
    """Zero where there is no result."""
    precision: NDArray[np.str_]
    status: NDArray[np.str_]
    """Each is "ok", "short" of the digits asked for, "invalid" as input, or "failed"."""
    message: NDArray[np.object_]
    """What went wrong, where the status is not "ok"."""

    # Those of `dict` would raise.
    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__  # type: ignore[assignment]

    def __post_init__(self) -> None:
        self.update({name: numbers.value for name, numbers in self.values.items()})

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of every array."""
        return self.status.shape

    def table(self) -> dict[str, NDArray[Any]]:
        """Everything as flat columns with a row for each orbit, as `pandas.DataFrame` takes them.

        The column NAME_error bounds the error of the float in NAME.
        """
        columns = {"r0": self.r0.value, "spin": self.spin.value}
        for name, numbers in self.values.items():
            columns |= {name: numbers.value, f"{name}_error": numbers.value_error}
        columns |= {key: getattr(self, key) for key in ("lmax", "precision", "status", "message")}
        return {name: np.ravel(column) for name, column in columns.items()}
