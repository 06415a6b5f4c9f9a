"""The runs of an experiment together: pooled, as in the paper's figures, and their spread."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mocem import benchmarks
from mocem.points import Matrix, Vector, spread_evenly, to_unit_range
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
    return pd.DataFrame(
        {"problem": each.problem, "method": each.method}
        | of_front(benchmarks.get(each.problem), study.pooled_front(each))
        for each in experiments
    )


def of_front(problem: benchmarks.Benchmark, f: Matrix) -> dict[str, float]:
    """A front's epsilon and share, and the place of its largest miss in each objective's range."""
    truth = problem.true_front()
    shifts = cover(f, truth).shifts if len(f) else np.full(len(truth), np.inf)
    place = to_unit_range(truth)[np.argmax(shifts)]
    worst = {f"worst_f{i + 1}": value for i, value in enumerate(place)}
    return {"epsilon": shifts.max(), "share": problem.share(f)} | worst


def misses(study: Study, experiment: Experiment) -> tuple[Vector, Matrix]:
    """Return the f1 of places on the true front, and the lucky, typical and unlucky miss at each.

    These are the distances to the 10%, 50% and 90% attainment surfaces, along the diagonal, with
    each objective scaled to the true front's range. The study must have made the runs.
    """
    truth = benchmarks.get(experiment.problem).true_front()
    places, span = truth[spread_evenly(truth, PLACES)], np.ptp(truth, axis=0)
    shifts = []
    for run in study.records(experiment):
        by_objective = (run.points.T[:, None] - places.T[:, :, None]) / span[:, None, None]
        shifts.append(by_objective.max(axis=0).min(axis=1, initial=np.inf))
    return places[:, 0], np.quantile(shifts, [0.1, 0.5, 0.9], axis=0, method="nearest")
