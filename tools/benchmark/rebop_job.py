"""Times rebop on a network of networks.py, in its faster form and without the cost of a call from Python."""

import importlib
import json
import statistics
import sys
import time
from pathlib import Path

SECONDS = 2


def main() -> None:
    network = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    system = importlib.import_module("rebop").Gillespie()
    for rate, used, made in network["reactions"]:
        system.add_reaction(rate, used, made)
    values: list[float] = []

    def seconds_for(end: float, sparse: bool, patience: float) -> float:
        start, paths = time.perf_counter(), 0
        while time.perf_counter() - start < patience:
            found = system.run(network["start"], end, 1, rng=len(values), sparse=sparse, var_names=[network["shown"]])
            if end == network["time"]:
                values.append(float(found[network["shown"]].values[-1]))
            paths += 1
        return (time.perf_counter() - start) / paths

    seconds = min(seconds_for(network["time"], sparse, SECONDS) - seconds_for(1e-9, sparse, SECONDS / 4)
                  for sparse in (False, True))
    print(json.dumps({"seconds": seconds, "mean": statistics.mean(values)}))


if __name__ == "__main__":
    main()
