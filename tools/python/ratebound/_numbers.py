"""NumPy turns some values into numbers that they do not stand for. These checks come first."""

import datetime
from typing import Any

import numpy as np

from ._errors import InputError


def require_plain_numbers(values: Any, what: str) -> None:
    """A masked entry would give the number under its mask, and a duration its nanoseconds."""
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked entries, which have no value")
    if np.asarray(values).dtype.kind in "mM" or isinstance(values, (datetime.timedelta, datetime.date)):
        raise InputError(f"{what} holds durations or dates, and the model's unit of time is not known; "
                         "divide by that unit, as in / numpy.timedelta64(1, 'h')")
