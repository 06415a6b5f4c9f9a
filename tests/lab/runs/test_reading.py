import pytest

from mocem_lab.runs import plans, reading
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.runner import Study

from helpers import measures


@pytest.mark.parametrize(
    "text, expected",
    [
        ("", {}),
        ("shuffle=True extra_classes=5", {"shuffle": True, "extra_classes": 5}),
        (" threshold = 1e-3, shuffle=0 ", {"threshold": 0.001, "shuffle": False}),
        ("beta_fit=per variable loops=3", {"beta_fit": "per variable", "loops": 3}),
        ('beta_fit="likelihood"', {"beta_fit": "likelihood"}),
    ],
)
def test_a_reading_is_parsed(text, expected):
    assert reading.parse(text) == expected


@pytest.mark.parametrize(
    "text, cause",
    [
        ("shufle=True", "choose from .*shuffle"),
        ("shuffle", "NAME=VALUE.*shuffle"),
        ("shuffle=", "True or False"),
        ("shuffle=yes", "True or False"),
        ("beta_fit=best", "moments, likelihood, per variable"),
        ("inversion=1.5", "from 0 to 1"),
        ("loops=3 loops=5", "twice"),
        ("constraint_handling=none", "penalty, discard"),
        (True, "must be a text"),
    ],
)
def test_a_wrong_reading_is_refused_with_the_choices_before_any_work(text, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        Study(1, out=tmp_path / "out", reading=text)
    assert not any(tmp_path.iterdir())


def test_a_reading_leaves_the_control_and_an_experiments_own_settings():
    chosen = reading.parse("constraint_handling=penalty ranking=count loops=3")
    assert reading.under(chosen, plans.CONTROL[0]) == plans.CONTROL[0]
    assert reading.under(chosen, plans.DISCARD[0]).settings["constraint_handling"] == "discard"
    assert reading.under(chosen, plans.TABLE_4[0]).settings == chosen | {"ranking": "fronts"}


def test_a_study_makes_and_finds_its_runs_under_its_reading(tmp_path):
    plain, shuffled = (Experiment("MOP4", "beta", 600, s) for s in ({}, {"shuffle": True}))
    adopted, other = (Study(2, workers=1, out=tmp_path, reading=r) for r in ("", "shuffle=True"))
    assert measures(other, [plain]).equals(measures(adopted, [shuffled]))
    assert adopted.perform([plain]) == 2
    assert not measures(other, [plain]).equals(measures(adopted, [plain]))
