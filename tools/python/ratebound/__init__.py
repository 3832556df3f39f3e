"""Prediction regions for continuous-time Markov chains with uncertain rates.

    study = ratebound.run("model.sm", props='P=? [ F<=10 "down" ]', params={"fail": ratebound.events(3, 20000)})
    study.solutions, study.regions[0].lower, study.plot()

`run`, `solve`, `region`, `check`, `forecast`, `sensitivity`, `importance`, `cutsets`, `sil` and `explain` are the
commands of the command line, with their options as keywords. `transient` and `stationary` take a generator matrix.
"""

from . import _core as core
from ._chains import Stationary, Transient, Window, stationary, transient
from ._commands import check, cutsets, explain, forecast, importance, region, run, sensitivity, sil, solve
from ._distributions import (Distribution, beta, constant, events, gamma, lognormal, loguniform, normal, trials,
                             triangular, uniform)
from ._errors import Error, InputError, LimitError, Notice
from ._records import Curve, Marginal, Record
from ._result import Result

__version__ = core.version

__all__ = [
    "Curve", "Distribution", "Error", "InputError", "LimitError", "Marginal", "Notice", "Record", "Result", "Stationary",
    "Transient", "Window", "beta", "check", "constant", "cutsets", "events", "explain", "forecast", "gamma", "importance",
    "lognormal", "loguniform", "normal", "region", "run", "sensitivity", "sil", "solve", "stationary", "transient", "trials",
    "triangular", "uniform",
]
