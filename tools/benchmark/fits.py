"""Times `fit` on panel data of an illness in three stages, beside R's msm."""

import csv
import json
import random
import statistics
import tempfile
from pathlib import Path

from .tables import duration, print_heading, print_row
from .timing import timed

MOVES = [(1, 2), (1, 4), (2, 1), (2, 3), (2, 4), (3, 2), (3, 4)]
MODEL = "\n".join(["ctmc", *(f"const double q{a}{b};" for a, b in MOVES), "module patient s : [1..4] init 1;",
                   *(f"[] s={a} -> q{a}{b} : (s'={b});" for a, b in MOVES), "endmodule"])
# It prints the seconds of the fit alone, and the log-likelihood.
MSM_JOB = """
rows <- read.csv(commandArgs(TRUE)[1])
guess <- rbind(c(0, 0.25, 0, 0.25), c(0.166, 0, 0.166, 0.166), c(0, 0.25, 0, 0.25), c(0, 0, 0, 0))
fit <- function() msm::msm(s ~ time, subject = unit, data = rows, qmatrix = guess, deathexact = 4)
model <- fit()
cat(median(replicate(3, system.time(fit())[["elapsed"]])), -model$minus2loglik / 2)
"""


def write_copies(table: Path, copies: int, path: Path) -> None:
    """Each copy has its own times, so that no rows are shared."""
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    stretches = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        file.write("unit,time,s,exact\n")
        for copy in range(copies):
            stretch = stretches.uniform(0.9, 1.1)
            file.writelines(f"{copy}-{row['unit']},{float(row['time']) * stretch},{row['s']},{row['exact']}\n"
                            for row in rows)


def print_fits(binary: str, table: Path, rscript: str, repeats: int) -> None:
    print_heading(["Rows", "Job", "Time", "Log-likelihood"])
    with tempfile.TemporaryDirectory() as folder:
        model, larger = Path(folder) / "illness.sm", Path(folder) / "larger.csv"
        model.write_text(MODEL, encoding="utf-8")
        for copies, draws in [(1, 0), (1, 1000), (35, 0), (352, 0)]:
            write_copies(table, copies, larger)
            runs = [timed([binary, "fit", str(model), "--data", str(table if copies == 1 else larger), "-n", str(draws),
                           "--json", "--out", f"{folder}/fit"]) for _ in range(repeats)]
            found = json.loads(runs[0].output)
            print_row([f"{found['rows']:,}", f"with {draws:,} draws" if draws else "the maximum",
                       duration(statistics.median(run.seconds for run in runs)), f"{found['log_likelihood']:.3f}"])
    if rscript:
        seconds, log_likelihood = timed([rscript, "-e", MSM_JOB, str(table)]).output.split()
        print_row(["", "msm's maximum", duration(float(seconds)), log_likelihood])
