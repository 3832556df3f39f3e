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


def test_dependent_draws_get_the_warning(lamp):
    with pytest.warns(ratebound.Notice, match="independent"):
        ratebound.run(lamp, SHARE, const={"replace": 3}, samples={"fail": np.linspace(1, 2, 200)})
