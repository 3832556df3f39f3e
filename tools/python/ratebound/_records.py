"""The parts of a result, as plain values."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# These fields hold users' text, in which "inf" is no number.
TEXT_FIELDS = {"arguments", "baseline", "label", "measure", "measures", "name", "options", "parameter", "parameters",
               "path", "property", "varied", "variant", "without_variance"}
ARRAY_FIELDS = {"correlations", "distribution", "lower", "normal", "upper", "weights"}


class Record(dict[str, Any]):
    """An object of the JSON document. Its fields are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no '{name}', only {', '.join(self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return list(self)


def from_json(value: Any, field: str = "") -> Any:
    if isinstance(value, dict):
        return Record({key: from_json(each, field if field == "options" else key) for key, each in value.items()})
    if isinstance(value, list):
        items = [from_json(each, field) for each in value]
        return np.array(items, dtype=float) if field in ARRAY_FIELDS else items
    return float(value) if value in ("inf", "-inf") and field not in TEXT_FIELDS else value


class Curve(NamedTuple):
    """Measures that differ only in their time, or in one constant."""

    name: str
    axis: str
    columns: list[int]  # Of Result.solutions.
    times: list[float]
    trend: int  # 1 if it can only rise, -1 if it can only fall, and else 0.
    instants: list[float]  # Of the timed actions, as far as all samples share them.
    changes: list[float]  # Where a profile jumps or kinks.
    line: list[tuple[float, int]]  # The times and columns to draw through, with a jump at each instant.


class Marginal(NamedTuple):
    """The distribution of one expression at each time, mixed over the rates."""

    name: str
    times: NDArray[np.float64]
    values: NDArray[np.float64]  # All that occur, ascending.
    probabilities: NDArray[np.float64]  # A row for each time, and a column for each value.

    @staticmethod
    def of(name: str, times: list[float], paths: NDArray[np.float64]) -> "Marginal":
        values = np.unique(paths)
        counts = [np.bincount(np.searchsorted(values, column), minlength=len(values)) for column in paths.T]
        return Marginal(name, np.array(times), values, np.array(counts) / len(paths))
