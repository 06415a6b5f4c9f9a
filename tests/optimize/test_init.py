"""The optimiser as a whole, with its options drawn in combination."""

from itertools import count

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from joblib import parallel_config
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import Optimizer, minimize

from models import Billed

BOUNDS, FOLDERS = [(0, 9), (0, 4), (-1, 1)], count()
CONSTRAINTS = {
    "none": (),
    "curved": NonlinearConstraint(lambda x: x[0] * x[1], 2, np.inf),
    "kept": LinearConstraint([1, 1, 0], 2, np.inf, keep_feasible=True),
    "equality": LinearConstraint([1, 1, 1], 5, 5),
}
OPTIONS = {
    "method": st.sampled_from(["mixture", "enhanced"]),
    "integrality": st.sampled_from([False, [True, False, False], True]),
    "replications": st.sampled_from([None, 1, 2]),
    "max_evaluations": st.integers(15, 60),
    "population": st.integers(4, 12),
    "maximize": st.sampled_from([False, [True, False]]),
    "seed": st.integers(0, 3),
}


def model(x, seed=None):
    noise = 0 if seed is None else np.random.default_rng(seed).normal(0, 0.1)
    return [np.nan] * 2 if 6.5 < x[0] < 7.5 else [x[0] + noise, 9 - x[0] + x[1] + x[2] ** 2]


def by_ask_and_tell(billed, is_constrained, decimals, options):
    """Tell a few points at a time, in any order, and make the optimiser anew now and then."""
    optimizer, rng = Optimizer(BOUNDS, **options), np.random.default_rng(0)
    while not optimizer.done:
        x, seeds = optimizer.ask(), optimizer.seeds
        rows = rng.permutation(len(x))[: rng.integers(1, 8)]
        told = {"f": [billed(x[row], None if seeds is None else int(seeds[row])) for row in rows]}
        told["seeds"] = None if seeds is None else seeds[rows]
        told["violation"] = 2 - x[rows, 0] * x[rows, 1] if is_constrained else None
        try:
            optimizer.tell(x[rows].round(decimals), **told)
        except ValueError as error:
            assert "digits are needed" in str(error)
            optimizer.tell(x[rows], **told)
        if "checkpoint" in options and rng.random() < 0.3:
            optimizer = Optimizer(BOUNDS, **options)
    return optimizer.result()


@pytest.mark.filterwarnings("ignore:the model gave NaN")
@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    options=st.fixed_dictionaries(OPTIONS),
    constraint=st.sampled_from(list(CONSTRAINTS)),
    known_as=st.sampled_from([None, "path", "frame", "result"]),
    x0_as=st.sampled_from([None, "point", "result"]),
    files=st.sets(st.sampled_from(["log", "checkpoint"])),
    way=st.sampled_from(["here", "threading", "told", "told rounded"] * 3 + ["loky"]),
)
def test_no_combination_raises_overspends_or_pays_for_a_known_point(
    options, constraint, known_as, x0_as, files, way, tmp_path
):
    (folder := tmp_path / str(next(FOLDERS))).mkdir()
    is_told = way.startswith("told")
    constraints = CONSTRAINTS["curved" if is_told and constraint != "none" else constraint]
    earlier = minimize(model, BOUNDS, constraints, log=folder / "earlier.csv", **options)
    frame = pd.read_csv(folder / "earlier.csv", float_precision="round_trip")
    options = options | {name: folder / name for name in files}
    options["known"] = {"path": folder / "earlier.csv", "frame": frame, "result": earlier}.get(
        known_as
    )
    options["x0"] = {"point": [4, 1, 0], "result": earlier}.get(x0_as)

    billed = Billed(folder / "calls", model)
    if is_told:
        result = by_ask_and_tell(billed, bool(constraints), 6 if "rounded" in way else 15, options)
    else:
        with parallel_config(backend="threading" if way == "threading" else "loky"):
            result = minimize(billed, BOUNDS, constraints, workers=1 + (way != "here"), **options)

    calls = [line.rpartition(" ")[0] for line in billed.calls()]
    assert len(calls) == result.evaluations <= options["max_evaluations"]
    if "log" in files and calls:
        assert len(pd.read_csv(folder / "log")) == len(calls)
    known_x = {None: np.empty(0), "result": earlier.x}.get(known_as, frame[["x0", "x1", "x2"]])
    known_points = set(map(str, np.asarray(known_x, dtype=float).tolist()))
    if options["replications"]:  # the final check is bound to evaluate known points afresh
        calls = calls[: int(result.history["evaluations"].iloc[-1]) if len(result.history) else 0]
    assert not known_points & set(calls)
