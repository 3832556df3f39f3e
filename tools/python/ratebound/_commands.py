"""The commands of the command line as functions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._distributions import Distribution, Frozen, RandomVariable
from ._errors import InputError
from ._job import Job, Path, is_path, items_of, table_input
from ._model import Model
from ._result import Result

AnyModel = Path | Sequence[Path] | Model
Props = Path | Sequence[str] | Mapping[str, str] | None
Params = Path | Mapping[str, Distribution | Frozen | RandomVariable | str | float] | None
Constants = str | Mapping[str, Any] | None
Numbers = float | Sequence[float] | None


def on_model(command: str, model: AnyModel, **keywords: Any) -> Result:
    if isinstance(model, Model):
        keywords = model._with_own(command, keywords)
        model = model._source
    job = Job(command)
    job.set_model(model)
    return Result(command, job.run(keywords))


def run(model: AnyModel, props: Props = None, params: Params = None, *, const: Constants = None, samples: Any = None,
        n: int | None = None, seed: int | None = None, rho: Numbers = None, eta: float | None = None,
        beta: Numbers = None, **options: Any) -> Result:
    """Samples the rates, solves every chain, and finds regions that hold a fresh sample with a guarantee.

    model:   a path, or the text of a model in any language; a list for the files of one Open-PSA model; or a Model.
    props:   a property, a list of them, a dict of them by label, or a file.
    params:  a dict of distributions (ratebound's, SciPy's, or text such as "normal(1, 0.1)"), or a file.
    const:   a dict of values. A list gives a result for each.
    samples: your own draws: a DataFrame, a dict of arrays, or a file; or a list of those, one for each chain.
    n, seed: the number of samples (100), and which they are (1).
    rho:     costs of leaving a sample outside, one for each region. Above 1, a region holds all samples.
    eta:     in place of rho, the probability with which one region must hold a fresh sample.
    beta:    confidence levels.
    options: any other option of `ratebound run --help`, with _ for -, such as vary="20%", require=0.95 or
             no_reduce=True. A schedule takes dicts: every={"test": 8760, "late": (8760, 4380)}, at={"overhaul": [7, 14]},
             profile={"contact": "time<30 ? 1 : 0.3"}, and a table as profiles=. So does find={"gap": (10, 1e5)}.
             Files are written only with out=. quiet=True hides progress and notices.

    Raises InputError or LimitError, and warns with Notice. A requirement that is not met is the result's `verdict`.
    """
    return on_model("run", model, props=props, params=params, const=const, samples=samples, n=n, seed=seed, rho=rho,
                    eta=eta, beta=beta, **options)


def solve(model: AnyModel, props: Props = None, params: Params = None, *, const: Constants = None, samples: Any = None,
          n: int | None = None, seed: int | None = None, **options: Any) -> Result:
    """The first half of `run`, with its arguments: each sample's measures, and no regions."""
    return on_model("solve", model, props=props, params=params, const=const, samples=samples, n=n, seed=seed, **options)


def forecast(model: AnyModel, show: str | Sequence[str], times: str | Numbers, params: Params = None, *,
             const: Constants = None, n: int | None = None, eta: float | None = None, **options: Any) -> Result:
    """A band that holds one future path of the `show` expressions at the `times`, with probability `eta` (0.95).

    It takes the other arguments of `run`. Each row of `solutions` is a path, and `marginals` has their distributions.
    """
    return on_model("forecast", model, show=show, times=times, params=params, const=const, n=n, eta=eta, **options)


def fit(model: AnyModel, data: Any, params: Params = None, *, const: Constants = None, n: int | None = None,
        seed: int | None = None, **options: Any) -> Result:
    """What observations say about the rates. See the result's `log_likelihood`, `estimates` and `draws`.

    data:    a path, a DataFrame or a dict of columns: unit, time, and what was seen. `run` takes it too, as data=.
    params:  the priors. A parameter without one gets a density proportional to 1 / sqrt(rate).
    n:       the number of independent draws from the posterior (1000), or 0 for the maximum alone.
    options: such as observe={"cases": "binomial(i, 0.4)"}, start="first-row", complete=True or ignore=["remark"].
    """
    return on_model("fit", model, data=data, params=params, const=const, n=n, seed=seed, **options)


def info(model: AnyModel, *, const: Constants = None, **options: Any) -> Result:
    """Counts a model's `states` and `transitions`, and lists its `parameters`, `constants`, `labels` and `rewards`."""
    return on_model("info", model, const=const, **options)


def named_columns(solutions: Any) -> Any:
    """Columns that have only their positions become "measure 1" and so on."""
    if not hasattr(solutions, "items"):
        solutions = dict(enumerate(np.ma.atleast_2d(np.ma.asanyarray(solutions).T)))
    elif np.ndim(solutions) == 1:  # A Series, whose items are its rows.
        solutions = {solutions.name or 0: solutions}
    if list(solutions.keys()) != list(range(len(solutions.keys()))):
        return solutions
    return {f"measure {r + 1}": column for r, column in solutions.items()}


def region(solutions: Any, *, rho: Numbers = None, eta: float | None = None, beta: Numbers = None, **options: Any) -> Result:
    """The second half of `run`: regions for solutions that are already there.

    solutions: a Result of `solve` or `run`; a file or a list of shards; or values from elsewhere, which count as
               exact: a DataFrame, a dict of arrays, or an array with a row for each sample.
    """
    job, earlier = Job("region"), None
    if isinstance(solutions, Result):
        if solutions.command not in ("solve", "run", "forecast", "region"):
            raise InputError(f"region takes the result of solve or run, and not that of {solutions.command}")
        earlier = solutions._findings
    elif hasattr(solutions, "items") or not all(map(is_path, items_of(solutions))) or not items_of(solutions):
        job.set("TABLE", table_input(named_columns(solutions), "solutions"))
    else:
        job.set("TABLE", solutions)
    return Result("region", job.run(dict(rho=rho, eta=eta, beta=beta, **options), earlier))


def check(model: AnyModel, props: Props = None, *, const: Constants = None, **options: Any) -> Result:
    """The measures of one chain, with the arguments of `run`. See the result's `value`, `values` and `results`."""
    return on_model("check", model, props=props, const=const, **options)


def sensitivity(model: AnyModel, props: Props = None, params: Params = None, *, const: Constants = None,
                n: int | None = None, seed: int | None = None, **options: Any) -> Result:
    """Which parameter explains how much of each measure's variance, with the arguments of `run`. See `indices`."""
    return on_model("sensitivity", model, props=props, params=params, const=const, n=n, seed=seed, **options)


def importance(tree: AnyModel, props: Props = None, params: Params = None, *, time: float | None = None,
               const: Constants = None, n: int | None = None, seed: int | None = None, **options: Any) -> Result:
    """Ranks the basic events of a fault tree at `time`, which may be infinite. See the result's `events`."""
    return on_model("importance", tree, props=props, params=params, time=time, const=const, n=n, seed=seed, **options)


def cutsets(tree: AnyModel, props: Props = None, params: Params = None, *, order: int | None = None,
            cutoff: float | None = None, const: Constants = None, **options: Any) -> Result:
    """The minimal cut sets of a fault tree. See the result's `count`, `by_order` and `cutsets`."""
    return on_model("cutsets", tree, props=props, params=params, order=order, cutoff=cutoff, const=const, **options)


def sil(tree: AnyModel, params: Params = None, *, mission: float, want: int | None = None, const: Constants = None,
        **options: Any) -> Result:
    """PFDavg, its peak and PFH over a lifetime of `mission` hours. See the result's `bands` and `verdict`."""
    return on_model("sil", tree, params=params, mission=mission, want=want, const=const, **options)


def explain(model: AnyModel, props: Props = None, *, const: Constants = None, **options: Any) -> Result:
    """Walks through one transient analysis. Print the result; `phases` and `terms` hold its numbers."""
    return on_model("explain", model, props=props, const=const, **options)
