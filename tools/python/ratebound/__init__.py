"""Prediction regions for continuous-time Markov chains with uncertain rates.

    study = ratebound.run("model.sm", props='P=? [ F<=10 "down" ]', params={"fail": ratebound.events(3, 20000)})
    study.solutions, study.regions[0].lower, study.plot()

`run`, `solve`, `region`, `check`, `fit`, `forecast`, `sensitivity`, `importance`, `cutsets`, `sil`, `explain` and `info` are
the commands of the command line, with their options as keywords. `load` builds a Model once, for many questions.
`transient` and `stationary` take a generator matrix.
"""

from . import _core as core
from ._chains import Stationary, Transient, Window, stationary, transient
from ._commands import check, cutsets, explain, fit, forecast, importance, info, region, run, sensitivity, sil, solve
from ._distributions import (Distribution, beta, constant, events, gamma, integers, lognormal, loguniform, normal, poisson,
                             trials, triangular, uniform)
from ._errors import Error, InputError, LimitError, Notice
from ._model import Checked, Model, load
from ._records import Curve, Marginal, Record
from ._result import Result

__version__ = core.version

__all__ = [
    "Checked", "Curve", "Distribution", "Error", "InputError", "LimitError", "Marginal", "Model", "Notice", "Record",
    "Result", "Stationary", "Transient", "Window", "beta", "check", "constant", "cutsets", "events", "explain", "fit",
    "forecast", "gamma", "importance", "info", "integers", "load", "lognormal", "loguniform", "normal", "poisson", "region",
    "run", "sensitivity", "sil", "solve", "stationary", "transient", "trials", "triangular", "uniform",
]
