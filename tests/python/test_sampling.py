"""Distributions and given draws."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import ratebound

SHARE = "S=? [ dark ]"


@pytest.mark.parametrize("ours, theirs", [
    (ratebound.normal(5, 1), scipy.stats.truncnorm(-5, np.inf, 5, 1)),
    (ratebound.uniform(2, 6), scipy.stats.uniform(2, 4)),
    (ratebound.loguniform(0.1, 10), scipy.stats.loguniform(0.1, 10)),
    (ratebound.lognormal(1, 0.5), scipy.stats.lognorm(0.5, scale=np.e)),
    (ratebound.gamma(3, rate=2), scipy.stats.gamma(3, scale=0.5)),
    (ratebound.beta(2, 5), scipy.stats.beta(2, 5)),
    (ratebound.triangular(1, 2, 5), scipy.stats.triang(0.25, 1, 4)),
    (ratebound.events(3, 100), scipy.stats.gamma(3.5, scale=0.01)),
    (ratebound.trials(3, 10), scipy.stats.beta(3.5, 7.5)),
])
def test_a_frozen_distribution_draws_what_ours_does(lamp, ours, theirs):
    first, second = (ratebound.solve(lamp, SHARE, {"fail": each, "replace": 3}, n=600, seed=9) for each in (ours, theirs))
    assert first.draws == pytest.approx(second.draws, rel=1e-9)
    fail = second.draws[:, second.parameters.index("fail")]
    assert second.solutions[:, 0] == pytest.approx(fail / (fail + 3))
    assert ours.quantile(0.3) == pytest.approx(theirs.ppf(0.3))


def test_frozen_draws_do_not_depend_on_threads_or_n(lamp):
    params = {"fail": scipy.stats.weibull_min(2), "replace": scipy.stats.weibull_min(2)}
    few, many = (ratebound.solve(lamp, SHARE, params, n=n, threads=threads) for n, threads in ((30, 1), (2000, 2)))
    assert np.array_equal(few.solutions, many.solutions[:30])
    assert abs(np.corrcoef(many.draws.T)[0, 1]) < 0.1


def test_a_failing_distribution_raises_its_own_error(lamp):
    class Broken:
        def ppf(self, q):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        ratebound.run(lamp, SHARE, {"fail": Broken(), "replace": 3})
    with pytest.raises(ratebound.InputError, match="negative"):
        ratebound.run(lamp, SHARE, {"fail": scipy.stats.norm(0, 1), "replace": 3})
    with pytest.raises(ratebound.InputError, match="must be positive"):
        ratebound.normal(1, -1)


@pytest.mark.parametrize("table", [dict, pd.DataFrame])
def test_given_draws_arrive_unchanged(lamp, table):
    random = np.random.default_rng(2)
    draws = {"replace": random.integers(1, 2000, 50), "fail": random.lognormal(0, 3, 50)}
    solved = ratebound.solve(lamp, SHARE, samples=table(draws))
    assert np.array_equal(solved.to_pandas()["param:fail"], draws["fail"])
    assert solved.solutions[:, 0] == pytest.approx(draws["fail"] / (draws["fail"] + draws["replace"]))


def test_dependent_draws_give_no_guarantee(lamp):
    arguments = dict(const={"replace": 3}, samples={"fail": np.linspace(1, 2, 200)}, rho=2)
    with pytest.raises(ratebound.InputError, match="not independent"):
        ratebound.run(lamp, SHARE, **arguments)
    with pytest.warns(ratebound.Notice, match="no guarantee"):
        study = ratebound.run(lamp, SHARE, thin=1, **arguments)
    assert [bound.eta for bound in study.regions[0].bounds] == [0, 0, 0]
    assert "no guarantee" in [text.get_text() for text in study.plot().axes[0].get_legend().get_texts()]


def test_each_chain_may_have_its_own_table(lamp):
    chains = np.random.default_rng(3).uniform(1, 2, (3, 20))
    solved = ratebound.solve(lamp, SHARE, const={"replace": 3}, samples=[{"fail": chain} for chain in chains])
    assert np.array_equal(solved.to_pandas()["param:fail"], chains.ravel())


def test_a_random_variable_draws_what_the_frozen_distribution_does(lamp):
    first, second = (ratebound.solve(lamp, SHARE, {"fail": each, "replace": 3})
                     for each in (scipy.stats.Normal(mu=5, sigma=0.5), scipy.stats.norm(5, 0.5)))
    assert first.draws == pytest.approx(second.draws, rel=1e-12)


def test_a_job_resumes_only_with_the_same_histogram(lamp):
    def solve(edges):
        fail = scipy.stats.rv_histogram(([1, 2], edges), density=False)
        return ratebound.solve(lamp, SHARE, {"fail": fail, "replace": 3}, out="table.csv", resume=True, quiet=True)

    first = solve([1, 2, 3])
    assert solve([1, 2, 3]).fingerprint == first.fingerprint
    with pytest.raises(ratebound.InputError, match="a job with other inputs"):
        solve([10, 20, 30])


MASKED = np.ma.masked_greater([1.5, 2.5, 99.0, 0.5], 10)
DURATIONS = np.array([2, 3, 5, 7], dtype="timedelta64[h]")


@pytest.mark.parametrize("values, cause", [(MASKED, "masked"), (DURATIONS, "unit of time"),
                                           (pd.Series(DURATIONS), "unit of time")])
def test_what_only_numpy_takes_for_a_number_is_refused(lamp, values, cause):
    for call in (lambda: ratebound.solve(lamp, SHARE, const={"replace": 3}, samples={"fail": values}),
                 lambda: ratebound.region(values),
                 lambda: ratebound.check(lamp, SHARE, const={"replace": 3, "fail": values}),
                 lambda: ratebound.transient([[-1, 1], [3, -3]], [1, 0], values)):
        with pytest.raises(ratebound.InputError, match=cause):
            call()


def test_a_duration_is_no_argument_of_a_distribution():
    with pytest.raises(ratebound.InputError, match="unit of time"):
        ratebound.events(3, pd.Timedelta(days=365))


def test_a_mean_and_an_error_factor_need_their_names():
    with pytest.raises(ratebound.InputError, match="mean=3e-05, ef=3"):
        ratebound.lognormal(3e-5, 3)
    assert ratebound.lognormal(mu=3e-5, sigma=3).quantile(0.5) == pytest.approx(np.exp(3e-5))


def test_columns_of_solutions_need_no_names():
    values = np.random.default_rng(4).uniform(size=(40, 2))
    assert ratebound.region(pd.DataFrame(values), rho=2).regions[0].upper.tolist() == values.max(axis=0).tolist()
    assert ratebound.region(pd.Series(values[:, 0]), rho=2).regions[0].lower.tolist() == [values[:, 0].min()]
