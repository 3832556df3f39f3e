"""Usage: scipy_job.py JOB SAMPLES.json

Solves a job of schedules.py as a user of SciPy would: by expm_multiply between instants, and by solve_ivp under a smooth
profile. Prints the seconds for a sample, without building its matrices, and the values.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from typing import Any

np = import_module("numpy")
sparse = import_module("scipy.sparse")
expm_multiply = import_module("scipy.sparse.linalg").expm_multiply
solve_ivp = import_module("scipy.integrate").solve_ivp

Solve = Callable[[], list[float]]
State = tuple[int, int]


def matrix_of(states: list[State], moves: Callable[[int, int], list[tuple[State, float]]], is_generator: bool) -> Any:
    """Transposed, so that it multiplies a column."""
    number = {state: i for i, state in enumerate(states)}
    values, rows, columns = zip(*((value, number[target], number[state]) for state in states
                                  for target, value in moves(*state) if value > 0))
    matrix = sparse.csr_matrix((values, (rows, columns)), shape=(len(states), len(states)))
    return matrix - sparse.diags(np.ravel(matrix.sum(axis=0))) if is_generator else matrix


def epidemic(job: str, rates: dict[str, float]) -> Solve:
    states = [(s, i) for s in range(138) for i in range(141 - s)]
    infect = matrix_of(states, lambda s, i: [((s - 1, i + 1), rates["contact"] * s * i / 140)], True)
    recover = matrix_of(states, lambda s, i: [((s, i - 1), rates["recovery"] * i)], True)
    start, ill = np.array([float(state == (137, 3)) for state in states]), np.array([i for _, i in states])
    days = range(5, 65, 5)

    def by_steps() -> list[float]:
        x, means = start, []
        for day in days:
            x = expm_multiply(5 * ((1 if day <= 10 else 0.4 if day <= 20 else 0.8) * infect + recover), x)
            means.append(float(ill @ x))
        return means

    def smoothly() -> list[float]:
        size, period = (0.2, 365) if job == "seasons" else (0.5, 7)
        found = solve_ivp(lambda t, x: (1 + size * math.cos(2 * math.pi * t / period)) * (infect @ x) + recover @ x,
                          (0, 60), start, t_eval=days, rtol=1e-6, atol=1e-12)
        return list(ill @ found.y)

    return by_steps if job == "lockdown" else smoothly


def plant(rates: dict[str, float]) -> Solve:
    """One more state gathers the time for which the plant is short."""
    states = [(hidden, mending) for hidden in range(4) for mending in range(4 - hidden)]

    def of_group(group: int, matrix: Any) -> Any:
        return reduce(sparse.kron, [matrix if g == group else sparse.identity(len(states)) for g in range(4)]).tocsr()

    def group_rates(fail: float) -> Any:
        mend = rates["repair"]
        return matrix_of(states, lambda h, m: [((h + 1, m), (3 - h - m) * fail), ((h, m - 1), min(m, 1) * mend)], True)

    flow = sum(of_group(g, group_rates(fail)) for g, fail in enumerate([rates["fail1"], 3e-5, 5e-5, 8e-5]))
    short = reduce(np.add.outer, [np.array([h + m for h, m in states])] * 4).ravel() >= 3
    generator = sparse.bmat([[flow, None], [sparse.csr_matrix(short / 262800), sparse.csr_matrix((1, 1))]]).tocsr()
    test = matrix_of(states, lambda h, m: [((0, h + m), 0.9), ((h, m), 0.1)], False)
    tests = [sparse.block_diag([of_group(g, test), [[1]]]).tocsr() for g in range(4)]

    def solve() -> list[float]:
        x = np.eye(1, generator.shape[0])[0]
        for i, hour in enumerate(range(0, 262800, 42)):
            x = expm_multiply(min(42, 262800 - hour) * generator, tests[i % 4] @ x if i > 0 else x)
        return [float(x[-1] * 262800)]

    return solve


def main() -> None:
    with open(sys.argv[2], encoding="utf-8") as file:
        samples = [{name: float(value) for name, value in sample.items()} for sample in json.load(file)]
    solves = [plant(rates) if sys.argv[1] == "plant" else epidemic(sys.argv[1], rates) for rates in samples]
    start = time.monotonic()
    values = [solve() for solve in solves]
    print(json.dumps({"seconds": (time.monotonic() - start) / len(solves), "values": values}))


if __name__ == "__main__":
    main()
