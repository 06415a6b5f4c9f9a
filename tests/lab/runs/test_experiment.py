from dataclasses import replace

import numpy as np
import pytest

from mocem.paper import enhanced_moo_cem, loop
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.runner import Study

from helpers import TWO_EXPERIMENTS, measures


def test_other_settings_seeds_or_code_are_never_reused(tmp_path, monkeypatch):
    study, first = Study(1, workers=1, out=tmp_path), TWO_EXPERIMENTS[0]
    assert [study.perform([first]), study.perform([first])] == [1, 0]
    assert study.perform([replace(first, settings={"inversion": 0.2})]) == 1
    assert study.perform([replace(first, evaluations=1200)]) == 1
    assert Study(1, seed=1, workers=1, out=tmp_path).perform([first]) == 1
    described = study.store.descriptions()[first.key()]
    assert (described["settings"]["population"], described["versions"]["numpy"]) == (
        200,
        np.__version__,
    )


def test_a_sampler_of_ones_own_is_run_and_never_confused_with_another(tmp_path):
    def with_power(power):
        settings = {"sampler": lambda members, size, rng: rng.random(size) ** power}
        return [Experiment("ZDT1", "beta", 2000, settings)]

    study = Study(2, workers=1, out=tmp_path)
    assert [study.perform(with_power(power)) for power in (1, 9)] == [2, 2]
    assert (measures(study, with_power(9)) != measures(study, with_power(1)))["hyperarea"].all()
    with pytest.raises(ValueError, match="numbers from 0 to 1"):
        study.perform(with_power(-1))


def test_only_a_budget_beyond_the_papers_needs_the_loop_that_limits_the_elite():
    searches = [Experiment("MOP7", "enhanced", n).recipe().run.args[1] for n in (30_000, 30_001)]
    assert (searches[0], searches[1].func) == (enhanced_moo_cem, loop.run)
