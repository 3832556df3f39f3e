"""The distribution of one chain that is given as a generator matrix."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core as core
from ._errors import InputError
from ._numbers import require_plain_numbers
from ._work import perform

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Window:
    """The Fox–Glynn window: the numbers of ticks that carry nearly all of the Poisson probability."""

    first: int
    last: int
    weights: Array  # One for each number from `first` to `last`.


@dataclass(frozen=True)
class Transient:
    """All but `rate` have a row or an entry for each time."""

    times: Array
    probabilities: Array
    error: Array  # Proved, rounding included, for the probability of any set of states.
    windows: list[Window]
    rate: float  # That of the uniformisation.


@dataclass(frozen=True)
class Stationary:
    """The distribution in the long run."""

    probabilities: Array
    error: float  # Proved, rounding included, for the probability of any set of states.


def real_array(values: Any, what: str) -> Array:
    try:
        require_plain_numbers(values, what)
        return np.asarray(values).astype(np.float64, order="C", casting="same_kind")
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of real numbers") from error


def triplets_of(square: Any, what: str) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Array]:
    """The size of a dense or sparse matrix, and the row, column and value of each entry."""
    is_sparse = hasattr(square, "tocoo")
    matrix: Any = square.tocoo() if is_sparse else real_array(square, what)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{what} must be a square matrix, but has the shape {matrix.shape}")
    rows, columns = (matrix.row, matrix.col) if is_sparse else np.nonzero(matrix)
    values = real_array(matrix.data if is_sparse else matrix[rows, columns], what)
    return matrix.shape[0], rows.astype(np.int32), columns.astype(np.int32), values


def entries_of(generator: Any) -> tuple[int, core.Entries]:
    triplets = triplets_of(generator, "the generator")
    return triplets[0], core.Entries(*triplets)


def start_of(initial: ArrayLike, states: int) -> Array:
    if not isinstance(initial, numbers.Integral):
        return real_array(initial, "the initial distribution").ravel()
    if not 0 <= int(initial) < states:
        raise InputError(f"the initial state is {int(initial)}, but must be from 0 to {states - 1}")
    return np.eye(1, states, int(initial)).ravel()


def transient(Q: Any, p0: ArrayLike, times: ArrayLike, epsilon: float = 1e-10, *, rate: float | None = None,
              quiet: bool = False) -> Transient:
    """The distribution p0 exp(Q t) at each time, by plain uniformisation. It takes about q·t products.

    Q:       a dense or SciPy sparse matrix. Q[i, j] is the rate from i to j, and each row sums to 0.
    p0:      the initial distribution, or the number of the initial state.
    times:   one or several, in any order.
    epsilon: the Poisson weights that are left out add up to at most this.
    rate:    the uniformisation rate q, by default the largest exit rate.
    """
    states, entries = entries_of(Q)
    start, moments = start_of(p0, states), real_array(times, "the times").ravel()
    if not np.all(np.isfinite(moments) & (moments >= 0)):
        raise InputError("the times must be finite and not negative")
    probabilities, errors, windows, used = perform(
        lambda work: core.transient(work, entries, start, moments, epsilon, rate or 0), quiet)
    return Transient(moments, probabilities, np.array(errors),
                     [Window(first, first + len(weights) - 1, weights) for first, weights in windows], used)


def stationary(Q: Any, p0: ArrayLike | None = None, epsilon: float = 1e-8, *, quiet: bool = False) -> Stationary:
    """The distribution p with p Q = 0, within `epsilon`. A chain with several closed classes needs `p0`."""
    states, entries = entries_of(Q)
    start = None if p0 is None else start_of(p0, states)
    return Stationary(*perform(lambda work: core.stationary(work, entries, start, epsilon), quiet))
