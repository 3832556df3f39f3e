"""The functions give what the command line gives."""

import math
import pathlib
import subprocess

import numpy as np
import pandas as pd
import pytest

import ratebound

SIR, SHOP = "models/sir2/sir2.sm", "models/shop/shop.sm"
DARK = "P=? [ F=0.5 dark ]"


def read_solutions(path):
    return pd.read_csv(path, comment="#", dtype=str).map(float).set_index("sample")


@pytest.mark.parametrize("model, keywords, words", [
    (SIR, dict(n=61, seed=5, rho=[2, 0.3], beta=0.95), "-n 61 --seed 5 --rho 2,0.3 --beta 0.95"),
    (SIR, dict(eta=0.9, side="upper", select=[2, 5]), "--eta 0.9 --side upper --select 2 --select 5"),
    (SHOP, dict(props="models/shop/shop.csl", vary="20%", const={"servers": range(3, 5)}, no_reduce=True, threads=1),
     "models/shop/shop.csl --vary 20% --const servers=3,4 --no-reduce"),
    (SIR, dict(params={"recovery": 1 / ratebound.uniform(3, 5), "infection": "gamma(9, 0.05)"}, validate=50),
     "--param recovery=1/uniform(3,5) --param infection=gamma(9,0.05) --validate 50"),
    ("models/backlog/backlog.sm", dict(n=16, precision=0.01), "-n 16 --precision 0.01"),
    ("models/cooling/cooling.dft", {}, ""),
    ("models/feedwater/feedwater.xml", {}, ""),
])
def test_run_equals_the_command_line(json_of, model, keywords, words):
    expected = json_of("run", model, *words.split(), "--out", "cli")
    study = ratebound.run(pathlib.Path(model), **keywords)
    pd.testing.assert_frame_equal(study.to_pandas(), read_solutions("cli/solutions.csv"), check_exact=True,
                                  check_dtype=False, check_index_type=False)
    assert study.solutions.shape == (expected["samples"], len(expected["measures"]))
    assert study.statistics == expected["statistics"]
    assert [{**each, "lower": each.lower.tolist(), "upper": each.upper.tolist()} for each in study.regions] == \
        expected["regions"]
    study.save("saved")
    for name in ("solutions.csv", "regions.csv", "bands.csv"):
        assert pathlib.Path("saved", name).read_bytes() == pathlib.Path("cli", name).read_bytes()


def test_sensitivity_and_importance_equal_the_command_line(json_of):
    assert ratebound.sensitivity(SIR, n=200).indices == json_of("sensitivity", SIR, "-n", "200")["indices"]
    tree = "models/station/station.dft"
    assert ratebound.importance(tree, select=3).events == json_of("importance", tree, "--select", "3")["events"]


def test_a_safety_study_equals_the_command_line(json_of):
    tree, gap = "models/overpressure/overpressure.dft", {"gap": 8760}
    sets = ratebound.cutsets(tree, const=gap, order=1)
    assert sets.cutsets == json_of("cutsets", tree, "--const", "gap=8760", "--order", "1")["cutsets"]
    assert (sets.count, sets.by_order, len(sets.to_pandas())) == (7, [3, 4], 3)
    assert [label.get_text() for label in sets.plot().axes[0].get_yticklabels()][0] == "BothValves"
    study = ratebound.sil(tree, mission=87600, want=2, const=gap)
    assert study.verdict == "met" and study.solutions.shape == (study.samples, 3)
    assert study.bands == json_of("sil", tree, "--mission", "87600", "--want", "2", "--const", "gap=8760")["bands"]


def test_check_and_explain_meet_the_closed_form(lamp):
    rates, times = {"fail": 1, "replace": np.float32(3)}, np.array([0.25, 0.5, 2])
    assert ratebound.check(lamp, DARK, const=rates).value == pytest.approx((1 - math.exp(-2)) / 4)
    curve = ratebound.check(lamp, ["P=? [ F=T dark ]"], const={**rates, "T": times})
    assert curve.values == pytest.approx(-np.expm1(-4 * times) / 4)
    assert ratebound.check(lamp, {"mostly lit": "S>0.7 [ !dark ]"}, const=rates).value is True
    walk = ratebound.explain(lamp, DARK, const=rates)
    assert walk.value == pytest.approx((1 - math.exp(-2)) / 4, abs=walk.error)
    assert walk.phases[0].weights[0] == pytest.approx(math.exp(-1.5))
    assert "Fox-Glynn" in str(walk)


def test_infinity_is_a_number_but_a_label_stays_text():
    result = ratebound.check("ctmc module m x : bool; [] !x -> 1 : true; endmodule", {"inf": "T=? [ F x ]"})
    assert (result.value, result.results[0].label) == (math.inf, "inf")


@pytest.mark.parametrize("path", ["models/cooling/cooling.dft", "models/feedwater/feedwater.xml", SIR])
def test_a_model_may_be_text(path):
    beside = {key: file for key, name in (("params", "parameters.csv"), ("props", "properties.csv"))
              if (file := pathlib.Path(path).with_name(name)).exists()}
    from_text = ratebound.solve(pathlib.Path(path).read_text(), **beside)
    assert np.array_equal(from_text.solutions, ratebound.solve(path).solutions)


def test_region_takes_results_files_and_arrays():
    whole, solved = ratebound.run(SIR, rho=0.3).regions[0], ratebound.solve(SIR)
    for source in (solved, solved.save("solved.csv")[0],
                   [ratebound.solve(SIR, shard=(i, 2)).save(f"part{i}")[0] for i in range(2)]):
        found = ratebound.region(source, rho=0.3).regions[0]
        assert np.array_equal(found.lower, whole.lower) and found.bounds == whole.bounds
    values = np.random.default_rng(1).normal(size=(50, 2))
    for source in (values, {"a": values[:, 0], "b": values[:, 1]}, pd.DataFrame(values, columns=["a", "b"])):
        assert np.array_equal(ratebound.region(source, rho=0.4).regions[0].upper, np.sort(values, axis=0)[-3])


def test_a_verdict_is_no_exception():
    verdicts = [ratebound.run(SHOP, f'S>={level} [ !"down" ]', vary="20%", require=0.95).verdict for level in (0.99, 0.9999)]
    assert verdicts == ["met", "not met"]


def test_files_are_written_only_on_request(folder):
    for command in (ratebound.run, ratebound.solve, ratebound.sensitivity):
        command(SIR, n=200)
    assert [each.name for each in folder.iterdir()] == ["models"]
    study = ratebound.run(SIR, out="asked")
    assert np.array_equal(read_solutions("asked/solutions.csv").to_numpy()[:, 2:], study.solutions)


def test_errors_have_the_messages_of_the_command_line(program):
    with pytest.raises(ratebound.InputError) as bad:
        ratebound.run(SIR, "P=? [ F<=1 ovr ]")
    assert program("run", SIR, "--prop", "P=? [ F<=1 ovr ]").stderr == f"error: {bad.value}\n"
    with pytest.raises(ratebound.LimitError) as limit:
        ratebound.run(SIR, max_states=2, no_reduce=True)
    assert program("run", SIR, "--max-states", "2", "--no-reduce").stderr == f"error: {limit.value}\n"


@pytest.mark.parametrize("keywords, message", [
    (dict(sed=3), "did you mean '--seed'"),
    (dict(n=-1), "-n"),
    (dict(n=2.5), "-n"),
    (dict(help=True), "help"),
    (dict(params={"recovery": [1, 2]}), "samples="),
    (dict(params={"recovry": 1}), "recovry"),
    (dict(samples=np.ones((3, 2))), "DataFrame"),
    (dict(samples={"recovery": [1, 2], "infection": [1]}), "different lengths"),
    (dict(samples={"recovery": [1, math.nan, 2]}), r"samples\[1\]"),
    (dict(samples={"recovery": [1, None, 2]}), r"samples\[1\]"),
])
def test_bad_keywords_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        ratebound.run(SIR, **keywords)


def test_notices_are_warnings_at_the_caller():
    wide = {"recovery": ratebound.normal(0.25, 0.25)}
    with pytest.warns(ratebound.Notice, match="recovery") as caught:
        study = ratebound.run(SIR, params=wide)
    assert [str(each.message) for each in caught] == study.notices
    assert caught[0].filename == __file__
    assert ratebound.run(SIR, params=wide, quiet=True).notices == study.notices


def test_the_installed_command(installed_command, program):
    for words in (["--version"], ["bound", "-n", "25", "--complexity", "4"], ["run", "missing.sm"]):
        ours, theirs = subprocess.run([installed_command, *words], capture_output=True, text=True), program(*words)
        assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)
    assert ratebound.__version__ in program("--version").stdout


ONE_PART = "ctmc const double r; module m x : bool; [] !x -> r : (x'=true); endmodule"


def test_arrays_go_in_exactly_and_no_label_is_a_comment():
    rates = np.random.default_rng(1).uniform(1, 2, 30)
    result = ratebound.solve(ONE_PART, "P=? [ F<=1 x ]", samples={"id": ["# a", "#2", "c"] * 10, "r": rates}, quiet=True)
    assert np.array_equal(result.draws[:, 0], rates)
    assert np.allclose(result.solutions[:, 0], -np.expm1(-rates), rtol=1e-6, atol=0)


def test_a_constant_that_is_no_number_is_named():
    with pytest.raises(ratebound.InputError, match="'r' needs finite values"):
        ratebound.check(ONE_PART, "P=? [ F<=1 x ]", const={"r": np.nan})


def test_a_schedule_takes_dicts_and_tables():
    model = "ctmc const double fail = 0.1; module m x : bool; [] !x -> fail : (x'=true); [fix] true -> (x'=false); endmodule"
    assert ratebound.check(model, "P=? [ F=10 x ]", every={"fix": (3, 1.5)}).value == pytest.approx(-math.expm1(-0.25))
    assert ratebound.check(model, "P=? [ F=10 x ]", at={"fix": [2, 8]}, profile={"fail": "time/10"}).value == pytest.approx(
        -math.expm1(-0.18))
    table = pd.DataFrame({"time": [0, 4], "fail": [2, 0]})
    assert ratebound.check(model, "P=? [ F<=10 x ]", profiles=table).value == pytest.approx(-math.expm1(-0.8))
    limit = ratebound.check(model, "P<=0.5 [ F<=T x ]", find={"T": (0, 100)}, quiet=True)
    assert limit.value == pytest.approx(10 * math.log(2))


def test_a_plot_marks_the_instants():
    result = ratebound.run("models/trip/trip.sm", 'P=? [ F=T "blind" ]', const={"T": range(0, 300, 50)}, vary="20%", n=16,
                           every={"testA": 100, "testB": 200})
    assert result.curves[0].instants == [100, 200]
    assert "timed actions" in [text.get_text() for text in result.plot().axes[0].get_legend().get_texts()]


def test_a_text_of_reactions_is_simulated_and_forecast():
    model = "X -> ; k*X\nX = 3; k = 1"
    found = ratebound.check(model, "P=? [ F<=1 X=0 ]", simulate=4000, seed=2).results[0]
    assert abs(found.value - (-math.expm1(-1)) ** 3) < found.error < 0.04 and found.confidence == 0.999
    result = ratebound.forecast(model, ["X", "2*X"], np.array([0, 0.5, 1]), n=20000)
    assert [each.name for each in result.marginals] == ["X", "2*X"]
    marginal, alive = result.marginals[0], math.exp(-1)
    assert marginal.values.tolist() == [0, 1, 2, 3] and marginal.probabilities[0].tolist() == [0, 0, 0, 1]
    assert marginal.probabilities[2] == pytest.approx([math.comb(3, k) * alive**k * (1 - alive)**(3 - k) for k in range(4)],
                                                      abs=result.distribution_error)
    assert result.plot().axes
