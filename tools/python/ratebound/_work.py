"""Does the engine's work so that it can be watched and interrupted."""

import sys
import threading
import time
import warnings
from collections.abc import Callable
from typing import TypeVar

from . import _core as core
from ._errors import Notice

Value = TypeVar("Value")


class Progress:
    """One line that is redrawn in a terminal or a notebook. A log gets a line now and then."""

    FIRST_LINE_AT = 4.0  # Seconds, as on the command line.

    def __init__(self) -> None:
        self.redraws = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.start = time.monotonic()
        self.next_at = 1.0 if self.redraws else self.FIRST_LINE_AT
        self.width = 0

    def show(self, work: core.Work) -> None:
        seconds = time.monotonic() - self.start
        if seconds < self.next_at:
            return
        self.next_at = seconds + (0.25 if self.redraws else 30)
        line = work.status(seconds)
        if self.redraws:
            self.width = max(self.width, len(line))
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
        else:
            print("progress: " + line, file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


def warn_caller(text: str) -> None:
    """The warning points at the first frame outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Notice, stacklevel=level)


def watch(job: Callable[[core.Work], Value], work: core.Work, quiet: bool) -> Value:
    """Does the job on a thread of its own, since only the main thread sees Ctrl-C, and only while it runs Python."""
    progress, done = Progress(), threading.Event()
    values: list[Value] = []
    errors: list[BaseException] = []

    def do_job() -> None:
        try:
            values.append(job(work))
        except BaseException as error:
            errors.append(error)
        done.set()

    thread = threading.Thread(target=do_job, name="ratebound")
    thread.start()
    try:
        while not done.wait(0.05):
            if not quiet:
                progress.show(work)
    except BaseException:
        work.stop()
        raise
    finally:
        thread.join()
        progress.erase()
    if errors:
        raise errors[0]
    return values[0]


def perform(job: Callable[[core.Work], Value], quiet: bool = False) -> Value:
    work = core.Work()
    try:
        return watch(job, work, quiet)
    finally:
        for text in [] if quiet else work.notices():
            warn_caller(text)
