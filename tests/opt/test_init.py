"""The optimiser as a whole, with its options drawn in combination."""

from functools import partial
from itertools import count

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from joblib import parallel_config
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import Choice, Integer, Optimizer, Real, minimize

from mixed_models import MIXED, reaction
from models import Billed

pytestmark = pytest.mark.slow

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


DECLARED = {
    "rate": st.sampled_from([Real(1e-3, 1e3, log=True), Integer(1, 50, log=True), Real(5, 5)]),
    "heat": st.sampled_from([Real(0, 1, step=0.1), Choice([0, 0.3, 1]), (0, 1)]),
    "layers": st.sampled_from([range(2, 11, 2), Choice([4])]),
    "solvent": st.sampled_from([MIXED["solvent"], Choice(["NA", None, 3])]),
}


@pytest.mark.filterwarnings("ignore:the model gave NaN")
@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    bounds=st.fixed_dictionaries(DECLARED).map(lambda drawn: {name: drawn[name] for name in MIXED}),
    way=st.sampled_from(
        [{}, {"method": "enhanced", "population": 10}, {"screening": False}]
        + [{"asynchronous": True, "workers": workers} for workers in (1, 3, 30)]
    ),
    constraint=st.sampled_from(
        [
            (),
            NonlinearConstraint(lambda x: x[1] + (x[3] == "NA"), 0, 1.5, keep_feasible=True),
            LinearConstraint([0, 10, 1, 0], 7, 7),
        ]
    ),
    budgets=st.lists(st.integers(1, 70), min_size=2, max_size=2).map(sorted),
    seed=st.integers(0, 3),
)
def test_declared_variables_in_any_run_are_never_paid_for_twice(
    bounds, way, constraint, budgets, seed, tmp_path
):
    """One run is extended from its checkpoint, and then another builds on its log."""

    def fails_sometimes(x):
        return None if x[2] == 8 else reaction(x)

    (folder := tmp_path / str(next(FOLDERS))).mkdir()
    billed, files = Billed(folder / "calls", fails_sometimes), {"log": folder / "log"}
    run = partial(minimize, billed, bounds, constraint, seed=seed, **way)
    with parallel_config("threading"):
        for budget in budgets:
            first = run(max_evaluations=budget, checkpoint=folder / "run", **files)
        assert first.evaluations == len(billed.calls()) <= budgets[1]
        second = run(max_evaluations=20, known=files["log"], x0=first)
    calls = billed.calls()
    assert len(calls) == first.evaluations + second.evaluations
    if isinstance(bounds["heat"], tuple):  # then only the known points are sure not to come again
        assert not set(calls[: first.evaluations]) & set(calls[first.evaluations :])
    else:
        assert len(set(calls)) == len(calls)
    assert {f"{x} None" for x in second.x.tolist()} <= set(calls)
