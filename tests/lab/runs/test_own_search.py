import numpy as np
import pytest

from mocem.paper import enhanced_moo_cem
from mocem_lab.runs import own_search
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.own_search import SearchFailed
from mocem_lab.runs.runner import Study

from helpers import cluster_address

SAMPLE = "x = rng.uniform(*bounds.T, (budget, len(bounds)))"


def write(folder, *body, top=""):
    lines = [top, "def search(evaluate, bounds, budget, rng):", *(f"    {line}" for line in body)]
    (folder / "mine.py").write_text("\n".join(lines))
    return f"{folder / 'mine.py'}:search"


def experiment(target, problem="MOP-C4"):
    return Experiment(problem, "search", 300, own=own_search.from_file(target))


def test_the_points_are_evaluated_afresh_and_the_evaluations_counted(tmp_path):
    honest = experiment(write(tmp_path, SAMPLE, "return x, evaluate(x)[0]")).run(0, 0).measures
    for body in (
        ["return x, evaluate(x)[0] - 9"],
        ["return x, None"],  # what was never evaluated is counted too
        ["for point in x: evaluate(point)", "bounds[:] = 0", "return x.tolist(), []"],
    ):
        measures = experiment(write(tmp_path, SAMPLE, *body)).run(0, 0).measures
        assert measures | {"seconds": 0} == honest | {"seconds": 0}
    assert honest["evaluations"] == 300 and 0 < honest["size"] < 30
    nothing = experiment(write(tmp_path, "return [], []")).run(0, 0).measures
    assert (nothing["evaluations"], nothing["hyperarea"]) == (0, 0)


@pytest.mark.parametrize(
    "body, cause",
    [
        (["1 / 0"], r"ZeroDivisionError.*mine.py, line 4"),
        (["raise SystemExit(4)"], "SystemExit"),
        (["evaluate(x[:, :1])"], r"shape.*mine.py, line 4"),
        (["evaluate(x); evaluate(x[0])"], "overspent.*301 evaluations of 300"),
        (["evaluate(x)", "try: evaluate(x)", "except Exception: return x, x"], "overspent"),
        (["evaluate(x)", "return x[:2] / 2, None"], "2 more points"),
        (["return x"], r"must return \(x, f\)"),
        (["return x.T, None"], r"shape \(2, 300\)"),
        (["return x - 1, None"], "outside the bounds"),
        (["return x * float('nan'), None"], "outside the bounds"),
    ],
)
def test_a_fault_names_the_problem_and_a_seed_that_repeats_it(body, cause, tmp_path):
    failing = experiment(write(tmp_path, SAMPLE, *body))
    with pytest.raises(SearchFailed, match=cause) as caught:
        failing.run(7, 2)
    assert "search failed on MOP-C4, in run 2 of seed 7" in str(caught.value)
    assert f"default_rng({failing.seed(7, 2)})" in str(caught.value)


@pytest.mark.parametrize(
    "source, target, cause",
    [
        ("", "mine.py", "as in mine.py:search"),
        ("", "other.py:search", "no file"),
        ("def find(a, b, c, d): pass", "mine.py:search", "no function search; it has find"),
        ("def search(problem): pass", "mine.py:search", "four arguments"),
        ("def search(:", "mine.py:search", "SyntaxError.*line 1"),
        ("\nimport no_such_module", "mine.py:search", "no_such_module.*line 2"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(source, target, cause, tmp_path):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(ValueError, match=cause):
        own_search.from_file(f"{tmp_path}/{target}")


@pytest.mark.parametrize("encoding, newline", [("utf-8-sig", "\r\n"), ("utf-8", "\n")])
def test_an_edited_copy_of_the_papers_own_file_runs(encoding, newline, tmp_path):
    with open(enhanced_moo_cem.__code__.co_filename, encoding="utf-8") as file:
        (tmp_path / "mine.py").write_text(file.read() + "# é", encoding, newline=newline)
    run = experiment(f"{tmp_path / 'mine.py'}:enhanced_moo_cem").run(0, 0)
    assert run.measures["evaluations"] == 300 and run.measures["size"] > 0


def test_an_edit_of_the_file_or_its_helper_makes_new_runs_on_any_back_end(tmp_path):
    def sizes(points, **options):
        (tmp_path / "my_helper.py").write_text(f"POINTS = {points}")
        body = SAMPLE, "return x[:my_helper.POINTS], None"
        wanted = experiment(write(tmp_path, *body, top="import my_helper"), "MOP2")
        study = Study(2, out=tmp_path, **{"workers": 2} | options)
        return study.perform([wanted]), study.measure([wanted])["evaluations"].tolist()

    assert [sizes(5), sizes(5), sizes(60)] == [(2, [5, 5]), (0, [5, 5]), (2, [60, 60])]
    with cluster_address() as address:
        assert sizes(200, scheduler=address) == (2, [200, 200])


def test_a_function_from_a_notebook_is_told_from_another():
    def with_points(count):
        def search(evaluate, bounds, budget, rng):
            return np.zeros((count, len(bounds))), None

        return own_search.from_function(search, "search").fingerprint

    assert with_points(1) == with_points(1) != with_points(2)
