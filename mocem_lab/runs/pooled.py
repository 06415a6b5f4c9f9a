"""The runs of an experiment together: pooled, as in the paper's figures, and their spread."""

from collections.abc import Sequence

import moocore
import numpy as np
import pandas as pd

from mocem import benchmarks
from mocem.points import spread_evenly, to_unit_range
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.indicators import cover
from mocem_lab.runs.runner import Study

POINTS_KEPT = 400
PLACES = 80  # along a true front


def fronts(study: Study, experiments: Sequence[Experiment]) -> pd.DataFrame:
    """Each pooled front, thinned evenly, with one point per row."""
    parts = []
    for each in experiments:
        f = study.pooled_front(each)
        names = [f"f{i + 1}" for i in range(f.shape[1])]
        part = pd.DataFrame(f[spread_evenly(f, POINTS_KEPT)], columns=names)
        parts.append(part.assign(problem=each.problem, method=each.method))
    return pd.concat(parts, ignore_index=True).reindex(
        columns=["problem", "method", "f1", "f2", "f3"]
    )


def measures(study: Study, experiments: Sequence[Experiment]) -> pd.DataFrame:
    """Each pooled front's epsilon and hyperarea, and where along each objective it misses most."""
    rows = []
    for each in experiments:
        problem, f = benchmarks.get(each.problem), study.pooled_front(each)
        truth = problem.true_front()
        misses = cover(f, truth).shifts
        place = to_unit_range(truth)[np.argmax(misses)]
        rows.append(
            {"problem": each.problem, "method": each.method, "epsilon": misses.max()}
            | {"share": moocore.hypervolume(f, problem.reference) / problem.true_hyperarea}
            | {f"worst_f{i + 1}": value for i, value in enumerate(place)}
        )
    return pd.DataFrame(rows)


def misses(study: Study, experiments: Sequence[Experiment]) -> pd.DataFrame:
    """At places along each true front, how far off the lucky, the typical and the unlucky run is.

    These are the distances to the 10%, 50% and 90% attainment surfaces, along the diagonal, with
    each objective scaled to the true front's range.
    """
    parts = []
    for each in experiments:
        truth = benchmarks.get(each.problem).true_front()
        places, span = truth[spread_evenly(truth, PLACES)], np.ptp(truth, axis=0)
        shifts = [
            ((run.points - places[:, None]) / span).max(axis=2).min(axis=1, initial=np.inf)
            for run in study.records(each)
        ]
        low, middle, high = np.quantile(shifts, [0.1, 0.5, 0.9], axis=0, method="nearest")
        columns = {"f1": places[:, 0], "lucky": low, "typical": middle, "unlucky": high}
        parts.append(pd.DataFrame({"problem": each.problem, "method": each.method} | columns))
    return pd.concat(parts, ignore_index=True)
