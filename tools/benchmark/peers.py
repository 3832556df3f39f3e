"""Times Storm and PRISM on the first samples of one of our jobs. Each uses one thread."""

import json
import re
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .cases import Case
from .ours import Job, Result
from .timing import NoTiming, timed


@dataclass
class Effort:
    repeats: int
    patience: float  # Seconds after which nothing is repeated.
    limit: float  # Seconds after which a peer is stopped.


def model_for_peers(case: Case, job: Job, folder: str) -> Path:
    """A copy in which the constants that we set are open, since the peers cannot override a value."""
    text = case.model.read_text(encoding="utf-8")
    for name in [*job.samples[0], *case.constants()]:
        text = re.sub(rf"(\bconst\s+(?:\w+\s+)?{re.escape(name)})\s*=[^;]*;", r"\1;", text)
    copy = Path(folder) / case.model.name
    copy.write_text(text.replace("<>", "[]"), encoding="utf-8")
    return copy


def run_prism(command: list[str], case: Case, job: Job, effort: Effort) -> Result:
    """Only construction and checking count, as PRISM reports them, not Java's start."""
    if case.model.suffix in (".dft", ".json", ".xml"):
        raise NoTiming("-", "PRISM reads no fault trees")
    times: list[float] = []
    values: list[list[float]] = []
    with tempfile.TemporaryDirectory() as folder:
        model, properties = model_for_peers(case, job, folder), Path(folder) / "measures.props"
        properties.write_text(";\n".join(job.properties), encoding="utf-8")
        for sample in job.samples[:effort.repeats]:
            constants = ",".join(f"{name}={value}" for name, value in (case.constants() | sample).items())
            output = timed([command[0], str(model), str(properties), *(["-const", constants] if constants else []),
                            *command[1:]], effort.limit).output
            reported = re.findall(r"^Time for model (?:construction|checking): (\S+) seconds", output, re.M)
            times.append(sum(map(float, reported)))
            values.append([float(value) for value in re.findall(r"^Result: (\S+)", output, re.M)])
            if sum(times) > effort.patience:
                break
    return Result(statistics.median(times), values)


def run_storm(python: str, case: Case, job: Job, effort: Effort) -> Result:
    """The chain is built once, so each of the job's samples bears its share of that."""
    if case.model.suffix == ".xml":
        raise NoTiming("-", "Storm reads no Open-PSA")
    with tempfile.TemporaryDirectory() as folder:
        task, answer = Path(folder) / "task.json", Path(folder) / "answer.json"
        task.write_text(json.dumps({"model": str(model_for_peers(case, job, folder)), "constants": case.constants(),
                                    "properties": job.properties, "samples": job.samples[:effort.repeats],
                                    "patience": effort.patience}), encoding="utf-8")
        timed([python, str(Path(__file__).with_name("storm_job.py")), str(task), str(answer)], effort.limit)
        found = json.loads(answer.read_text(encoding="utf-8"))
    return Result(found["build"] / len(job.samples) + statistics.median(found["seconds"]), found["values"])
