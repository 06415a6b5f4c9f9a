import moocore
import numpy as np
import pandas as pd
import pytest

from mocem_lab.beyond import coco
from mocem_lab.evidence import stored
from mocem_opt.minimize import minimize


def test_the_observers_gap_is_that_of_the_points_evaluated(monkeypatch):
    """Function 1 is two spheres, whose front has the hypervolume 5/6 once it is scaled."""
    import cocoex

    results = []
    monkeypatch.setattr(coco, "minimize", lambda *a, **k: results.append(minimize(*a, **k)))
    gaps = coco.run(coco.Entry("mixture", 200, 5), 1, 1, seed=0)
    suite = cocoex.Suite("bbob-biobj", "instances: 1", "function_indices: 1 dimensions: 5")
    spheres = suite[0]
    # Each objective is |x - centre|^2 plus its least value, which a few of its values give away.
    slopes = np.array([spheres(step) - spheres(-step) for step in np.eye(5)]) / 2
    ideal = spheres(np.zeros(5)) - (slopes**2).sum(axis=0) / 4
    scaled = (results[0].f - ideal) / (spheres.largest_fvalues_of_interest - ideal)
    assert gaps[200] == pytest.approx(5 / 6 - moocore.hypervolume(scaled, [1, 1]), rel=0.01)
    assert list(gaps) == [20, 50, 100, 200] and gaps[20] > 10 * gaps[200]


def test_the_record_is_interpolated_on_log_scales():
    rows = np.array([[1, 1], [100, 0.01], [10_000, 0.001], [10**6, -0.001]])
    gaps = coco.gaps_of_the_record(rows)
    assert [gaps[50], gaps[100], gaps[1_000]] == pytest.approx([0.02, 0.01, 0.1**2.5])


def test_a_ratio_compares_the_same_function_in_the_same_size():
    rows = [("record", 100_000, size, 10, f, size * f) for size in (5, 10) for f in (1, 2)]
    rows += [("mixture", 200, 10, 3, 2, 5), ("mixture", 200, 5, 3, 1, 10)]
    results = pd.DataFrame(rows, columns=[*coco.Entry._fields, "function", "gap 200"])
    assert list(coco.ratios(results)[200]) == [0.25, 2]


def test_the_stored_study_is_complete_and_a_rerun_of_a_part_agrees(monkeypatch):
    kept = stored.results("coco").set_index([*coco.Entry._fields, "function"]).sort_index()
    assert all(list(kept.loc[entry].index) == list(coco.FUNCTIONS) for entry in coco.ENTRIES)
    monkeypatch.setattr(coco, "FUNCTIONS", [1, 5])
    live = coco.measure(1, 1, [coco.Entry("mixture", 200)]).set_index(kept.index.names)
    ratios = live["gap 200"] / kept["gap 200"][live.index]
    assert list(ratios["record"]) == pytest.approx([1, 1], rel=1e-3)
    assert ratios["mixture"].between(0.5, 2).all()
