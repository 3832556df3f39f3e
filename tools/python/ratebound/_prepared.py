"""One question to a loaded model, which the engine keeps ready for any values of the parameters."""

import os
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from . import _core as core
from ._chains import Array, real_array
from ._errors import Error, InputError
from ._job import Job
from ._work import warn_caller, watch

Value = TypeVar("Value")


def key_of(value: Any) -> Hashable:
    """Equal for arguments that mean the same. A table counts by its content, and a file by when it was changed."""
    if value is None or (isinstance(value, str) and "[" in value):
        return value
    if isinstance(value, (str, os.PathLike)):
        return (os.fspath(value), *([os.stat(value).st_mtime_ns, os.stat(value).st_size] if os.path.isfile(value) else []))
    if hasattr(value, "items") and not hasattr(value, "ndim") or getattr(value, "ndim", 0) == 2:
        return tuple((str(name), key_of(each)) for name, each in value.items())
    array = np.asarray(value)
    return tuple(array.ravel().tolist()) if array.dtype == object else (array.dtype.str, array.tobytes())


def rows_of(values: Mapping[str, Any]) -> tuple[Array, tuple[int, ...]]:
    """A row for each combination, and the shape that the arrays have together."""
    if all(isinstance(value, (float, int)) for value in values.values()):
        return np.array([list(values.values())], dtype=float), ()
    columns = [real_array(value, f"the values of {name}") for name, value in values.items()]
    try:
        table = np.stack(np.broadcast_arrays(*columns), axis=-1)
    except ValueError as error:
        shapes = [each.shape for each in columns]
        raise InputError(f"the arrays have the shapes {shapes}, which do not go together") from error
    return np.ascontiguousarray(table.reshape(-1, len(columns))), table.shape[:-1]


class Prepared:
    QUICK_SECONDS = 0.02  # Work that should take less is not worth a thread that watches it.

    def __init__(self, job: Job, names: Sequence[str], quiet: bool) -> None:
        self.work, self.quiet, self.lock = core.Work(), quiet, threading.Lock()
        self.seconds: dict[str, float] = {}  # For one row, by the kind of work.
        self.noticed = 0
        self.is_stopped = False
        self.engine = self.do("prepare", 1, lambda: core.PreparedModel(job.builder, names, self.work))

    @cached_property
    def labels(self) -> list[str]:
        return self.engine.labels()

    def do(self, kind: str, rows: int, job: Callable[[], Value]) -> Value:
        def timed(_: core.Work) -> Value:
            start = time.perf_counter()
            value = job()
            self.seconds[kind] = (time.perf_counter() - start) / max(rows, 1)
            return value

        with self.lock:
            try:
                is_quick = rows * self.seconds.get(kind, 1) < self.QUICK_SECONDS
                return timed(self.work) if is_quick else watch(timed, self.work, self.quiet)
            except BaseException as error:
                self.is_stopped |= not isinstance(error, Error)
                raise
            finally:
                for text in [] if self.quiet else self.work.notices()[self.noticed:]:
                    self.noticed += 1
                    warn_caller(text)
