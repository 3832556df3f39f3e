"""fit, and a loaded model, against SciPy's matrix exponential and closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, sparse

import ratebound

LAMP = """ctmc
const double fail; const double mend = 3; const int spare = 0;
module lamp
  on : bool init true;
  [] on -> fail / (1 + spare) : (on'=false);
  [] !on -> mend : (on'=true);
endmodule
"""
ON = "P=? [ F=1 on ]"
LOG = pd.DataFrame({"unit": ["A", "B", "C"], "time": [1.0, 3, 6], "on": [False, False, True], "exact": [True, True, None]})


def chance_on(fail, mend=3):
    return (mend + fail * np.exp(-fail - mend)) / (fail + mend)


def test_a_loaded_model_takes_numbers_and_arrays():
    model = ratebound.load(LAMP, ON, quiet=True)
    assert model.check(fail=1).value == pytest.approx(chance_on(1))
    fails, mends = np.array([0, 0.5, 2]), np.linspace(1, 5, 7)[:, np.newaxis]
    found = model.check(ON, {"fail": fails}, mend=mends)
    assert found.value == pytest.approx(chance_on(fails, mends)) and found.proved.all()
    assert model.check(fail=4, spare=[1, 3]).value == pytest.approx(chance_on(np.array([2, 1])))
    assert model.check([ON, "S=? [ on ]"], fail=[1, 3]).values[:, 1] == pytest.approx([0.75, 0.5])
    assert float(pickle.loads(pickle.dumps(model)).check(const={"fail": 2})) == pytest.approx(chance_on(2))


@pytest.mark.parametrize("values, cause", [({}, "has no value"), ({"fial": 1}, "did you mean 'fail'"),
                                           ({"fail": -1}, "negative"), ({"fail": 1, "spare": 0.5}, "whole number"),
                                           ({"fail": [1, 2], "mend": [1, 2, 3]}, "do not go together")])
def test_bad_values_are_refused_and_the_model_still_works(values, cause):
    model = ratebound.load(LAMP, ON)
    with pytest.raises(ratebound.InputError, match=cause):
        model.check(**values)
    assert model.check(fail=1).value == pytest.approx(chance_on(1))


def test_states_generator_and_vectors_share_one_order():
    model = ratebound.load(LAMP)
    assert model.states["on"].tolist() == [False, True]
    Q = model.generator(fail=2).toarray()
    assert Q.tolist() == [[-3, 3], [2, -2]]
    assert model.distribution([2, 0, 1], fail=2) == pytest.approx(np.array([linalg.expm(Q * t)[1] for t in (2, 0, 1)]))
    assert model.distribution(1, fail=[0, 2])[:, 1] == pytest.approx([1, chance_on(2)])
    assert model.vector(ON, fail=2) == pytest.approx(linalg.expm(Q)[:, 1])
    assert model.stationary(fail=2) == pytest.approx([0.4, 0.6])


@pytest.mark.parametrize("seed", range(4))
def test_a_model_of_matrices_goes_wherever_a_model_does(seed):
    random = np.random.default_rng(seed)
    A, B = (np.triu(random.random((9, 9)) * (random.random((9, 9)) < 0.4), 1) for _ in range(2))
    B = B.T - np.diag(B.sum(axis=0))
    start = 3 if seed % 2 else np.array([0, 0.25, 0, 0, 0.75, 0, 0, 0, 0])
    earned = random.normal(size=9)
    model = ratebound.Model.from_matrices({"beta": A, "gamma": sparse.csr_matrix(B)}, start, labels={"high": [7, 8]},
                                          rewards={"gain": earned})
    Q = 2 * (A - np.diag(A.sum(axis=1))) + 0.5 * B
    truth = (np.eye(9)[start] if seed % 2 else start) @ linalg.expm(Q)
    values, props = {"beta": 2, "gamma": 0.5}, ['P=? [ F=1 "high" ]', 'R{"gain"}=? [ I=1 ]']
    expected = pytest.approx([truth[7:].sum(), truth @ earned], abs=1e-6)
    assert model.distribution(1, values) == pytest.approx(truth, abs=1e-6)
    assert model.generator(values).toarray()[truth > 1e-12] == pytest.approx(Q[truth > 1e-12])
    assert model.check(props, values).values == expected
    assert ratebound.check(model, props, const=values).values == expected
    assert ratebound.run(model, props, {"beta": ratebound.uniform(1, 2), "gamma": 1}, n=20).solutions.shape == (20, 2)


def test_a_transposed_generator_is_refused():
    with pytest.raises(ratebound.InputError, match="does not sum to 0"):
        ratebound.Model.from_matrices({"a": [[-1, 3], [1, -3]]}, 0)


def test_the_likelihood_follows_its_table_and_fit_finds_its_maximum():
    model, log = ratebound.load(LAMP, const={"mend": 0}), LOG.copy()
    fails = np.array([0.1, 0.2, 0.4])
    assert model.log_likelihood(log, fail=fails) == pytest.approx(2 * np.log(fails) - 10 * fails)
    assert model.log_likelihood(log, fail=0) == -np.inf
    log.loc[2, "time"] = 16
    assert model.log_likelihood(log, fail=1) == pytest.approx(-20)
    fitted = ratebound.fit(model, LOG, n=2000)
    assert fitted.estimates[0].value == pytest.approx(0.2)
    assert fitted.to_pandas()["fail"].median() == pytest.approx(ratebound.events(2, 10).quantile(0.5), rel=0.06)
    assert "<svg" in fitted._repr_html_() and len(fitted.plot().axes) == 1
    assert ratebound.solve(model, ON, data=LOG, n=5).draws == pytest.approx(fitted.draws[:5])


def test_dates_say_what_to_do():
    with pytest.raises(ratebound.InputError, match="this is a date"):
        ratebound.fit(LAMP, {"time": pd.to_datetime(["2024-01-01"]), "on": [True]})


def test_info_and_the_columns_of_swept_constants():
    assert ratebound.info(LAMP).states == 2
    table = ratebound.check(LAMP, "P=? [ F=T on ]", const={"T": [1, 2], "fail": [1, 2]}).to_pandas()
    assert table[table["T"] == 1].set_index("fail")["value"].to_dict() == pytest.approx({1: chance_on(1), 2: chance_on(2)})
