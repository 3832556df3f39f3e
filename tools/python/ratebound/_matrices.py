"""A chain that is given as matrices, written as a model with the one variable s."""

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._chains import Array, real_array, start_of, triplets_of
from ._errors import InputError


def by_state(values: Sequence[Any], first: int = 0) -> str:
    """An expression that finds the value of state s by halving."""
    if all(value == values[0] for value in values):
        return str(values[0]).lower()
    half = len(values) // 2
    return f"(s<{first + half}?{by_state(values[:half], first)}:{by_state(values[half:], first + half)})"


def checked_name(name: str, what: str) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) or (what, name) == ("parameter", "s"):
        raise InputError(f"{name!r} is no name for a {what}: use letters, digits and _, and s only for the state")
    return name


def commands_of(name: str, matrix: Any) -> tuple[int, list[str]]:
    """Command k makes the k-th transition of each state."""
    size, rows, columns, rates = triplets_of(matrix, f"the matrix of {name}")
    is_move = (rows != columns) & (rates != 0)
    if not np.all(np.isfinite(rates)) or np.any(rates[is_move] < 0):
        raise InputError(f"the matrix of {name} must be finite, and not negative outside its diagonal")
    exits, diagonal = (np.bincount(rows[which], rates[which], size) for which in (is_move, ~is_move))
    if np.any(diagonal) and not np.allclose(-diagonal, exits, rtol=1e-9, atol=0):
        raise InputError(f"in the matrix of {name}, row {np.argmax(np.abs(diagonal + exits))} does not sum to 0. "
                         "Entry [i, j] is the rate from i to j, and the diagonal may also be all 0")
    order = np.lexsort((columns[is_move], rows[is_move]))
    rows, columns, rates = (each[is_move][order] for each in (rows, columns, rates))
    ranks = np.arange(len(rows)) - np.searchsorted(rows, rows)
    commands = []
    for rank in range(ranks.max(initial=-1) + 1):
        rate, step, own = np.zeros(size), np.zeros(size, dtype=int), ranks == rank
        rate[rows[own]], step[rows[own]] = rates[own], columns[own] - rows[own]
        commands.append(f"[] {by_state((rate > 0).tolist())} -> {name}*{by_state(rate.tolist())} : "
                        f"(s'=s+{by_state(step.tolist())});")
    return size, commands


def number_by_state(values: Any, size: int, what: str) -> Array:
    array = real_array(values, what)
    if array.shape != (size,) or not np.all(np.isfinite(array)):
        raise InputError(f"{what} must have a finite number for each of the {size} states")
    return array


def members_of(states: Any, size: int, what: str) -> list[bool]:
    given = np.atleast_1d(sorted(states) if isinstance(states, (set, frozenset)) else states)
    if given.dtype == bool and given.shape == (size,):
        return [bool(each) for each in given]
    if given.size > 0 and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= size):
        raise InputError(f"{what} must be a Boolean for each state, or numbers of states from 0 to {size - 1}")
    return [bool(each) for each in np.isin(np.arange(size), given)]


def model_of_matrices(matrices: Mapping[str, Any], initial: Any, labels: Mapping[str, Any],
                      rewards: Mapping[str, Any]) -> tuple[str, int, dict[str, Any]]:
    """Returns the text, the number of states, and the options that the text needs."""
    parts = [commands_of(checked_name(name, "parameter"), matrix) for name, matrix in matrices.items()]
    if len({size for size, _ in parts}) != 1:
        raise InputError("expected a dict of matrices of one size, by the parameter that multiplies each")
    size = parts[0][0]
    start = number_by_state(start_of(initial, size), size, "the initial distribution")
    if np.any(start < 0) or abs(start.sum() - 1) > 1e-9:
        raise InputError("the initial distribution must not be negative, and must sum to 1")
    is_one = isinstance(initial, numbers.Integral)
    lines = ["ctmc", *(f"const double {name};" for name in matrices), "module chain",
             f"s : [0..{size - 1}]" + (f" init {initial};" if is_one else ";"),
             *(command for _, commands in parts for command in commands), "endmodule"]
    if not is_one:
        lines.append(f"init {by_state((start > 0).tolist())} endinit")
    for name, states in labels.items():
        lines.append(f'label "{checked_name(name, "label")}" = {by_state(members_of(states, size, f"the label {name}"))};')
    for name, values in rewards.items():
        earned = by_state(number_by_state(values, size, f"the reward {name}").tolist())
        lines.append(f'rewards "{checked_name(name, "reward")}" true : {earned}; endrewards')
    return "\n".join(lines), size, {} if is_one else {"initial": {"s": np.flatnonzero(start), "weight": start[start > 0]}}
