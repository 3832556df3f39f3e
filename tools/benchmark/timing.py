"""Runs a command and measures it."""

import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from typing import Optional

TIMED_OUT = 124  # The status that timeout(1) then gives.


class NoTiming(Exception):
    """A command has failed or outlasted its limit. `cell` says which, in a table's words."""

    def __init__(self, cell: str, details: str) -> None:
        super().__init__(details)
        self.cell = cell


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: str


def timed(command: list[str], limit: Optional[float] = None) -> Timing:
    prefix = ["timeout", str(limit)] if limit else []
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.monotonic()
        process = subprocess.Popen(prefix + command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if limit and process.returncode == TIMED_OUT:
            raise NoTiming(f"over {limit:g} s in all", f"{' '.join(command)} was stopped after {limit:g} s")
        if process.returncode != 0:
            raise NoTiming("fails", f"{' '.join(command)} failed:\n{output.read()[-500:]}{errors.read()[-500:]}")
        return Timing(seconds, usage.ru_maxrss / 1024, output.read())
