"""What is timed."""

import csv
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Optional


@dataclass
class Case:
    name: str
    model: Path
    samples: Optional[int]  # None for one `check`.
    arguments: list[str]

    def constants(self) -> dict[str, str]:
        lists = (value for flag, value in zip(self.arguments, self.arguments[1:]) if flag == "--const")
        return dict(pair.split("=", 1) for each in lists for pair in each.split(","))


def read_cases(table: Path, folder: Path) -> list[Case]:
    with open(table, newline="", encoding="utf-8") as file:
        return [Case(row["name"], folder / row["model"], int(row["n"]) if row["n"] else None,
                     shlex.split(row["arguments"])) for row in csv.DictReader(file)]
