"""transient and stationary against SciPy."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.stats

import ratebound

LAMP = [[-1, 1], [3, -3]]


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, np.ndarray.tolist,
                                  scipy.sparse.csr_matrix, scipy.sparse.csc_array])
@pytest.mark.parametrize("size", [2, 7, 40])
def test_random_chains(form, size):
    random = np.random.default_rng(size)
    rates = random.random((size, size)) * (random.random((size, size)) < 0.3) + np.roll(np.eye(size), 1, axis=1)
    Q, start, times = rates - np.diag(rates.sum(axis=1)), random.dirichlet(np.ones(size)), [3, 0, 0.2]
    result = ratebound.transient(form(Q), start, times, 1e-7)
    for time, row, error in zip(times, result.probabilities, result.error, strict=True):
        assert np.abs(row - start @ scipy.linalg.expm(Q * time)).sum() / 2 <= error + 1e-14 <= 1.01e-7
    kernel = scipy.linalg.null_space(Q.T)[:, 0]
    assert ratebound.stationary(form(Q)).probabilities == pytest.approx(kernel / kernel.sum(), abs=1e-12)


def test_the_window_holds_the_poisson_weights():
    result = ratebound.transient(LAMP, 0, 100, 1e-6, rate=4)
    window = result.windows[0]
    assert result.rate == 4 and 250 < window.first < 400 < window.last < 550
    assert window.weights == pytest.approx(scipy.stats.poisson(400).pmf(range(window.first, window.last + 1)), rel=1e-5)
    assert scipy.stats.poisson(400).cdf(window.first - 1) + scipy.stats.poisson(400).sf(window.last) <= 1e-6


def test_closed_classes_need_a_start():
    fork = [[-4, 1, 3], [0, 0, 0], [0, 0, 0]]
    with pytest.raises(ratebound.InputError, match="2 closed classes"):
        ratebound.stationary(fork)
    assert ratebound.stationary(fork, 0).probabilities == pytest.approx([0, 0.25, 0.75])


def test_lost_mass_is_a_warning():
    with pytest.warns(ratebound.Notice, match="row 0"):
        assert ratebound.transient([[-2]], [1], 1).probabilities[0, 0] == pytest.approx(np.exp(-2))


@pytest.mark.parametrize("arguments", [
    (np.transpose(LAMP), 0, 1), ([[1, -1], [3, -3]], 0, 1), ([[-1, 1]], 0, 1), ([[np.nan, 1], [3, -3]], 0, 1),
    ([[-1j, 1j], [3, -3]], 0, 1), (LAMP, [1, 1], 1), (LAMP, [1], 1), (LAMP, 2, 1), (LAMP, 0, -1), (LAMP, 0, np.inf),
    (LAMP, 0, 1, -1), ("Q", 0, 1),
])
def test_bad_input_is_refused(arguments):
    with pytest.raises(ratebound.InputError):
        ratebound.transient(*arguments)
