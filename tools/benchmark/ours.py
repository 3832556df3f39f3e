"""Times a ratebound binary on one case."""

import csv
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from .cases import Case
from .timing import Timing, timed


@dataclass
class Result:
    """The time for a sample, and the values of the first samples."""

    seconds: float
    values: list[list[float]]


@dataclass
class Job(Result):
    megabytes: float
    properties: list[str]
    samples: list[dict[str, str]]  # The parameters' values.


def run_once(binary: str, case: Case, more: list[str], limit: Optional[float]) -> Job:
    if case.samples is None:
        timing = timed([binary, "check", str(case.model), "--json", *case.arguments, *more], limit)
        results = json.loads(timing.output)["results"]
        return Job(timing.seconds, [[float(each["value"]) for each in results]], timing.megabytes,
                   [each["property"] for each in results], [{}])
    with tempfile.TemporaryDirectory() as folder:
        timing = timed([binary, "run", str(case.model), "-n", str(case.samples), "--out", folder, "--json", "--quiet",
                        *case.arguments, *more], limit)
        return job_of(timing, Path(folder) / "solutions.csv")


def job_of(timing: Timing, solutions: Path) -> Job:
    with open(solutions, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    values = [[float(value) for name, value in row.items() if name != "sample" and not name.startswith("param:")]
              for row in rows]
    samples = [{name.removeprefix("param:"): value for name, value in row.items() if name.startswith("param:")}
               for row in rows]
    return Job(timing.seconds / len(rows), values, timing.megabytes, json.loads(timing.output)["options"]["prop"], samples)


def median_of(jobs: list[Job]) -> Job:
    return sorted(jobs, key=lambda job: job.seconds)[(len(jobs) - 1) // 2]
