"""Every CTMC family of two public collections, with three kinds of measure, as a check and as a batch."""

import csv
import json
import re
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Optional

from .cases import Case
from .ours import Job, median_of, run_once
from .tables import duration, print_heading, print_row, ratio
from .timing import NoTiming, timed

SAMPLES = 100
LONGEST_BATCHED = 3  # Seconds. A check that takes us longer gets no batch.
SLOW_CHECK = 1  # Seconds. The ratios of checks that take Storm less show mostly how long a program takes to start.


@dataclass
class Question:
    name: str
    kind: str
    model: str
    constants: str
    property: str
    rates: str  # Where the model has no constants for them: the numbers that a batch varies, or "edges" in JANI.


@dataclass
class StormCheck:
    building: float
    checking: float
    value: Optional[float] = None  # None if Storm was stopped, so that its time is a lower bound.


@dataclass
class Setup:
    binary: str
    folder: Path
    storm: str
    limit: float
    repeats: int
    batches: bool
    memory: Optional[Path]  # Of Storm's results.


def with_uncertain_rates(model: Path, rates: list[str], folder: Path) -> Path:
    """A copy in which those numbers are constants. The edges of a JANI model share three factors."""
    text = model.read_text(encoding="utf-8-sig")
    if rates == ["edges"]:
        tree = json.loads(text)
        tree["constants"] += [{"name": f"factor{i}", "type": "real", "value": 1.0} for i in range(3)]
        for i, edge in enumerate(edge for automaton in tree["automata"] for edge in automaton["edges"]):
            edge["rate"]["exp"] = {"op": "*", "left": f"factor{i % 3}", "right": edge["rate"]["exp"]}
        text = json.dumps(tree)
    else:
        for i, number in enumerate(rates):
            text = re.sub(rf"(?<![\d.]){re.escape(number)}(?!\d)", f"rate{i}", text) + f"\nconst double rate{i} = {number};"
    copy = folder / model.name
    copy.write_text(text, encoding="utf-8")
    return copy


def storm_check(setup: Setup, question: Question) -> Optional[StormCheck]:
    """None for a model with an unbounded variable, which Storm cannot build, or if it fails."""
    model = setup.folder / question.model
    if not setup.storm or re.search(r":\s*int\b", model.read_text(encoding="utf-8")):
        return None
    known = json.loads(setup.memory.read_text(encoding="utf-8")) if setup.memory and setup.memory.exists() else {}
    key = f"{question.model} {question.constants} {question.property}"
    if key in known:
        return StormCheck(**known[key])
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "answer.json"
        try:
            timed([setup.storm, str(Path(__file__).with_name("storm_check.py")), str(model), question.constants,
                   question.property, str(answer)], setup.limit)
            found = StormCheck(**json.loads(answer.read_text(encoding="utf-8")))
        except NoTiming as failure:
            if failure.cell == "fails":
                return None
            found = StormCheck(setup.limit, 0)
    if setup.memory:
        setup.memory.write_text(json.dumps(known | {key: asdict(found)}, indent=1), encoding="utf-8")
    return found


def our_job(setup: Setup, question: Question, samples: Optional[int]) -> Optional[Job]:
    """The median of the repeats, of which a job of over three seconds gets none."""
    with tempfile.TemporaryDirectory() as folder:
        model = setup.folder / question.model
        if samples and question.rates:
            model = with_uncertain_rates(model, question.rates.split(), Path(folder))
        arguments = ["--prop", question.property, *(["--const", question.constants] if question.constants else [])]
        case = Case(question.name, model, samples, arguments + (["--vary", "20%"] if samples else []))
        jobs: list[Job] = []
        try:
            while len(jobs) < setup.repeats and sum(job.seconds * len(job.samples) for job in jobs) < 3:
                jobs.append(run_once(setup.binary, case, [], None if samples else setup.limit))
        except NoTiming:
            return None
    return median_of(jobs)


def rows(setup: Setup, questions: list[Question], checks: list[float], batches: list[float]) -> Iterator[list[str]]:
    """Also collects the ratios. A sample costs Storm its checking, and its share of one building."""
    for question in questions:
        storm, check = storm_check(setup, question), our_job(setup, question, None)
        batch = our_job(setup, question, SAMPLES) if check and setup.batches and check.seconds <= LONGEST_BATCHED else None
        cells = dict.fromkeys(["check", "Storm", "ratio", "sample", "batch ratio", "difference"], "")
        cells |= {"check": duration(check.seconds) if check else "no answer",
                  "sample": duration(batch.seconds) if batch else ""}
        if storm:
            seconds, over = storm.building + storm.checking, "over " if storm.value is None else ""
            cells["Storm"] = over + duration(seconds)
            if check:
                cells["ratio"] = over + ratio(seconds / check.seconds)
                checks += [seconds / check.seconds] if seconds >= SLOW_CHECK else []
            if check and storm.value is not None:
                ours = check.values[0][0]
                cells["difference"] = f"{abs(ours - storm.value) / max(abs(ours), abs(storm.value), 1e-300):.0e}"
            if batch and storm.value is not None:
                batches.append((storm.building / SAMPLES + storm.checking) / batch.seconds)
                cells["batch ratio"] = ratio(batches[-1])
        yield [question.name, question.kind, *cells.values()]


def print_families(setup: Setup, only: Optional[list[str]]) -> None:
    with open(Path(__file__).with_name("families.csv"), newline="", encoding="utf-8") as file:
        questions = [Question(**row) for row in csv.DictReader(file) if not only or row["name"].split()[0] in only]
    checks: list[float] = []
    batches: list[float] = []
    print_heading(["Model", "Measure", "`check`", "Storm", "Ratio", "A sample", "Ratio", "Difference"])
    for row in rows(setup, questions, checks, batches):
        print_row(row)
    for name, ratios in (("checks that take Storm a second or more", checks), ("batches", batches)):
        if ratios:
            print(f"\nOf {len(ratios)} {name}, the least ratio is {ratio(min(ratios))} and the geometric mean "
                  f"{ratio(statistics.geometric_mean(ratios))}.")
