"""Jobs under a schedule, beside the same jobs without it, and beside SciPy on the same matrices."""

import json
import shlex
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Optional

from .cases import Case
from .ours import Job, median_of, run_once
from .tables import duration, print_heading, print_row, ratio
from .timing import timed

SCIPY_SAMPLES = 1
EPIDEMIC = "--prop 'R{infected}=? [ I=T ]' --const population=140,T=5:5:60"
AGEING = "--prop 'R=? [ C<=87600 ]' --vary 20%"
PLANT = "--prop 'R{\"short\"}=? [ C<=262800 ]' --param 'fail1=uniform(1e-5,3e-5)' --param 'repair=uniform(0.04,0.06)'"
WEEKLY = "--every test1=168 --every 'test2=168 from 42' --every 'test3=168 from 84' --every 'test4=168 from 126'"


@dataclass
class Row:
    name: str
    model: str
    arguments: str
    schedule: str
    samples: int = 100
    has_twin: bool = True  # Whether the job means anything without its schedule.
    peer: Optional[str] = None  # Its name in scipy_job.py.


ROWS = [
    Row("SIR (140), a lockdown", "sir/sir.sm", EPIDEMIC, "--profile 'contact=time<10 ? 1 : time<20 ? 0.4 : 0.8'",
        peer="lockdown"),
    Row("SIR (140), on an uncertain day", "sir/sir.sm", EPIDEMIC,
        "--profile 'contact=time<day ? 1 : time<day+10 ? 0.4 : 0.8' --param 'day=uniform(5,15)'"),
    Row("SIR (140), seasons", "sir/sir.sm", EPIDEMIC, "--profile 'contact=1+0.2*cos(2*pi*time/365)'", peer="seasons"),
    Row("SIR (140), a weekly rhythm", "sir/sir.sm", EPIDEMIC, "--profile 'contact=1+0.5*cos(2*pi*time/7)'", peer="weeks"),
    Row("queue, the long run of a daily rhythm", "queue/queue.sm", "", "--profile 'arrival=1+0.5*cos(2*pi*time/1440)'"),
    Row("ageing, three phases", "hard/ageing.sm", AGEING, "--profile 'fail=time<2e4 ? 1 : time<5e4 ? 2 : 3'", 16),
    Row("ageing, smoothly", "hard/ageing.sm", AGEING, "--profile 'fail=1+time/5e4'", 16),
    Row("plant, weekly tests for 30 years", "hard/plant.sm", PLANT, WEEKLY, has_twin=False, peer="plant"),
]


def our_job(binary: str, case: Case, repeats: int) -> Job:
    """A job of over three seconds is not repeated."""
    jobs: list[Job] = []
    while len(jobs) < repeats and sum(job.seconds * len(job.samples) for job in jobs) < 3:
        jobs.append(run_once(binary, case, [], None))
    return median_of(jobs)


def scipy_cells(python: str, peer: str, ours: Job) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        samples = Path(folder) / "samples.json"
        samples.write_text(json.dumps(ours.samples[:SCIPY_SAMPLES]), encoding="utf-8")
        answer = json.loads(timed([python, str(Path(__file__).with_name("scipy_job.py")), peer, str(samples)]).output)
    pairs = [pair for rows in zip(ours.values, answer["values"]) for pair in zip(*rows, strict=True)]
    return [duration(answer["seconds"]), ratio(answer["seconds"] / ours.seconds),
            f"{max(abs(a - b) / abs(a) for a, b in pairs):.0e}"]


def print_schedules(binary: str, models: Path, python: str, repeats: int, only: Optional[list[str]]) -> None:
    print_heading(["Job", "n", "A sample", "Over that without", "SciPy", "Ratio", "Difference"])
    for row in ROWS:
        if only and not any(row.name.startswith(name) for name in only):
            continue
        plain = Case(row.name, models / row.model, row.samples, shlex.split(row.arguments))
        ours = our_job(binary, replace(plain, arguments=plain.arguments + shlex.split(row.schedule)), repeats)
        cost = ratio(ours.seconds / our_job(binary, plain, repeats).seconds) if row.has_twin else ""
        peer = scipy_cells(python, row.peer, ours) if python and row.peer else ["", "", ""]
        print_row([row.name, str(row.samples), duration(ours.seconds), cost, *peer])
