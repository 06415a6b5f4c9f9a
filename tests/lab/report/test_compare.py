import pandas as pd
import pytest

from mocem_lab.cli import main
from mocem_lab.evidence import own_method
from mocem_lab.runs.runner import Study

MINE = """
def uniform(evaluate, bounds, budget, rng):
    if len(bounds) == FAILS_WITH:
        raise KeyError("<b>")
    x = rng.uniform(*bounds.T, (budget // 100, len(bounds)))
    return x, evaluate(x)[0]
"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr(own_method.compare, "__defaults__", (["MOP4", "MOP-C2"], "enhanced"))

    def run(fails_with=0):
        (tmp_path / "a&b.py").write_text(f"FAILS_WITH = {fails_with}\n{MINE}")
        options = ["--runs", "3", "--workers", "1", "--out", str(tmp_path / "out")]
        return main(["compare", f"{tmp_path / 'a&b.py'}:uniform", *options])

    return run


def test_a_search_stands_beside_the_papers_method_and_blind_sampling(command, tmp_path, capsys):
    assert command() == command() == 0
    table = pd.read_csv(tmp_path / "out" / "tables" / "compare.csv", index_col=[0, 1])
    assert table.loc["MOP4"].index.tolist() == ["uniform (yours)", "enhanced", "uniform"]
    assert table["evaluations"].tolist() == [150, 15_000, 15_000, 300, 30_000, 30_000]
    assert table.loc["MOP4", "yours_is"].tolist()[1:] == ["worse", "worse"]
    assert table.loc["MOP4", "share"].argsort().tolist() == [0, 2, 1]
    page = (tmp_path / "out" / "compare.html").read_text(encoding="utf-8")
    assert "a&amp;b.py" in page and "is better on 0 of 2 problems, worse on 2" in page
    assert "worse on 2" in capsys.readouterr().out and len(own_method.PROBLEMS) == 17


def test_an_error_keeps_the_finished_runs(command, tmp_path, capsys):
    assert command(fails_with=6) == 1
    assert "failed on MOP-C2, in run 0 of seed 1" in capsys.readouterr().err
    store = Study(1, out=tmp_path / "out").store
    assert sum(len(store.numbers(key, 1)) for key in store.descriptions()) == 3


def test_a_page_of_the_users_own_is_not_overwritten(command, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "compare.html").write_text("mine")
    assert command() == 2 and (tmp_path / "out" / "compare.html").read_text() == "mine"
