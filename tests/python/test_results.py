"""Tables, files and figures of a result."""

import concurrent.futures
import io
import multiprocessing
import pickle
import xml.etree.ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.stats

import ratebound

SIR, SHOP = "models/sir2/sir2.sm", "models/shop/shop.sm"
RATES = {"infection": 0.5, "recovery": 0.25}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("make, rows, panels", [
    (lambda: ratebound.run(SIR), 100, 1),
    (lambda: ratebound.run(SIR, eta=0.9, side="upper"), 127, 1),
    (lambda: ratebound.run(SHOP, "models/shop/shop.csl", vary="20%"), 100, 3),
    (lambda: ratebound.run(SHOP, 'S>0.9 [ !"down" ]', vary="20%"), 100, 1),
    (lambda: ratebound.run(SHOP, 'S=? [ "down" ]', quiet=True), 1, 1),
    (lambda: ratebound.run("models/queue/queue.sm", shape="polytope"), 100, 3),
    (lambda: ratebound.run("models/gene/gene.sm", n=20), 20, 1),
    (lambda: ratebound.solve(SIR, n=7), 7, 1),
    (lambda: ratebound.region(np.arange(30.0) ** 2 + 0.5), 30, 1),
    (lambda: ratebound.check(SIR, const=RATES), 12, 1),
    (lambda: ratebound.sensitivity(SIR, n=200), 24, 1),
    (lambda: ratebound.sensitivity(SHOP, "models/shop/shop.csl", vary="20%"), 9, 3),
    (lambda: ratebound.importance("models/station/station.dft", select=3), 7, 1),
    (lambda: ratebound.explain(SIR, 'P=? [ F<=4 "over" ]', const=RATES, steps=3), None, 1),
])
def test_every_result_has_a_table_a_figure_and_files(make, rows, panels):
    result = make()
    assert len(result.to_pandas()) == (rows or len(result.terms))
    figure = result.plot()
    assert len(figure.axes) == panels and all(ax.has_data() for ax in figure.axes)
    figure.savefig(io.BytesIO())
    assert xml.etree.ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")[0].text == str(result)
    saved = result.save("out")
    assert saved and all(path.stat().st_size > 0 for path in saved)

    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (str(copy), copy._repr_html_()) == (str(result), result._repr_html_())
    assert copy.to_pandas().equals(result.to_pandas()) and len(copy.plot().axes) == panels
    contents = [path.read_bytes() for path in saved]
    assert [path.read_bytes() for path in copy.save("out")] == contents


def test_a_process_pool_returns_results():
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        returned = pool.submit(ratebound.run, SIR, n=200).result()
        with pytest.raises(ratebound.InputError, match="missing.sm"):
            pool.submit(ratebound.run, "missing.sm").result()
    own = ratebound.run(SIR, n=200)
    assert np.array_equal(returned.solutions, own.solutions)
    assert np.array_equal(*(ratebound.region(each, eta=0.9).regions[0].upper for each in (returned, own)))


def test_a_value_below_its_error_shows_no_digits():
    erlang = "ctmc module m n : [0..40]; [] n<40 -> 1 : (n'=n+1); endmodule"
    result = ratebound.check(erlang, "P=? [ F<=T n=40 ]", const={"T": [0.5, 1, 20, 30]})
    truth = scipy.stats.gamma(40).cdf([0.5, 1, 20, 30])
    assert all(value == 0 or value == pytest.approx(true, rel=1e-3) for value, true in zip(result.values, truth))
    assert result.values[2:] == pytest.approx(truth[2:], rel=1e-6)


def test_the_band_that_is_drawn_holds_between_the_horizons():
    study = ratebound.run(SIR, rho=2)
    _, ax = plt.subplots()
    study.plot(ax)
    band = ax.collections[0].get_paths()[0]
    between = ratebound.solve(SIR, 'P=? [ F<=T "over" ]', const={"T": [2.1, 3.9]}).solutions
    assert band.contains_points([(time, value) for row in between for time, value in zip((2.1, 3.9), row)]).all()
    assert not band.contains_point((3, study.regions[0].lower[0] - 0.01))


def test_labels_stay_text():
    label = r"<script>$\oops{$</script>"
    study = ratebound.run(SIR, {label: 'P=? [ F<=4 "over" ]'})
    assert "<script>" not in study._repr_html_() and "<svg" in study._repr_html_()
    assert list(study.to_pandas())[-1] == label
    study.plot().savefig(io.BytesIO())


def test_save_replaces_only_its_own_files(folder):
    study = ratebound.run(SIR)
    assert study.save("out") == study.save("out")
    (folder / "out/regions.csv").write_text("mine")
    with pytest.raises(ratebound.InputError, match="regions.csv"):
        study.save("out")
    assert (folder / "out/regions.csv").read_text() == "mine"


def test_a_missing_field_lists_the_others():
    with pytest.raises(AttributeError, match="samples"):
        ratebound.solve(SIR).regions
