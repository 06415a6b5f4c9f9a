"""`minimize`: it runs any method on a user's model, and returns the result."""

import inspect
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from mocem.benchmarks import Benchmark
from mocem_opt import methods
from mocem_opt.engine.options import Options
from mocem_opt.engine.report import result_of
from mocem_opt.engine.search import Search
from mocem_opt.inputs import arguments
from mocem_opt.inputs.constraints import EQUALITY_TOLERANCE
from mocem_opt.inputs.from_pymoo import from_pymoo
from mocem_opt.inputs.problem import Problem
from mocem_opt.result import Result
from mocem_opt.set_up import open_session
from mocem_opt.workers.evaluator import Evaluator
from mocem_opt.workers.pools import pool_for


def minimize(
    fun: Any,
    bounds: Any = None,
    constraints: Any = (),
    *,
    maximize: Any = False,
    integrality: Any = None,
    method: str = "mixture",
    max_evaluations: int = 15_000,
    vectorized: bool = False,
    x0: Any = None,
    seed: Any = None,
    workers: int = 1,
    callback: Callable[[Result], Any] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool = False,
    replications: int | None = None,
    returns_constraints: bool = False,
    equality_tolerance: float = EQUALITY_TOLERANCE,
    variable_names: Any = None,
    objective_names: Any = None,
    args: Any = (),
    log: str | PathLike[str] | None = None,
    known: Any = None,
    timeout: float | None = None,
    max_seconds: float | None = None,
    asynchronous: bool = False,
    **settings: Any,
) -> Result:
    """Search for the best trade-offs between the objectives of a model, and return them.

    Args:
        fun: x of shape (D,) -> K objectives; or a `mocem.Problem`; or a pymoo problem.
        bounds: for each variable, also by name, a (low, high) pair or a `mocem.Real`, `Integer`
            or `Choice`; or scipy's `Bounds`.
        constraints: any of scipy's kinds, one or a list.
        maximize: True for all objectives, or a flag for each.
        integrality: a flag for each variable that must be a whole number.
        method: "mixture", this project's own; or the paper's "original", "beta", "constraint"
            and "enhanced".
        max_evaluations: the budget, which is never exceeded.
        vectorized: fun and the constraints take (N, D) and return one row per point.
        x0: points to evaluate first: an array, an earlier result or its frame.
        seed: a whole number or a numpy `Generator`. The same seed gives the same result.
        workers: processes that evaluate the model; -1 for all cores.
        callback: gets the result so far after each batch; returns True to stop the run.
        checkpoint: a file that the run is saved to as it goes. The same call resumes from it, and
            with a larger budget goes on.
        progress: show a progress bar.
        replications: for a noisy model fun(x, seed), the evaluations to average per point.
        returns_constraints: fun returns (objectives, g), and a point is feasible if all g <= 0.
        equality_tolerance: how closely a constraint with lb == ub must be met.
        variable_names, objective_names: for frames, plots and messages.
        args: further arguments of fun, as in scipy.
        log: a CSV file that gets a row for each evaluation as it ends.
        known: evaluations already paid for, which cost no budget: a result, a frame, or the path
            of a CSV file or a workbook.
        timeout: seconds for one evaluation; past that it is ended, and counts as failed.
        max_seconds: for this call, which then returns what it has.
        asynchronous: a free worker gets a new point at once, and does not wait for the rest of a
            batch. The result then depends on the timing.
        **settings: the method's own, such as `population`, `archive_size` and `screening`.

    >>> result = minimize(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [(-5, 5)], seed=1)
    >>> result.x.min().round(1) + 0, result.x.max().round(1)
    (np.float64(0.0), np.float64(2.0))
    """
    deadline = time.monotonic() + arguments.seconds("max_seconds", max_seconds)
    problem = _as_problem(
        fun,
        bounds=bounds,
        constraints=constraints,
        args=args,
        maximize=maximize,
        integrality=integrality,
        vectorized=vectorized,
        returns_constraints=returns_constraints,
        equality_tolerance=equality_tolerance,
        variable_names=variable_names,
        objective_names=objective_names,
    )
    _, chosen = methods.choose(method, settings, other_options=list(_DEFAULTS))
    workers, timeout = arguments.workers(workers), arguments.seconds("timeout", timeout)
    progress = arguments.flag("progress", progress)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function of the result so far, not {callback!r}")
    if problem.needs_seed and replications is None:
        raise TypeError(
            "fun takes two arguments: it must take all its variables as one array x. If the "
            "second is fixed, pass it in args; if it is a noisy model's seed, set replications"
        )
    variables, form = problem.description()
    options = Options(variables, form, method, chosen, max_evaluations, replications, asynchronous)
    options.check_output(None, problem.constrained)
    pool = pool_for(problem, workers, timeout, options.is_asynchronous)
    with ExitStack() as resources:
        session = open_session(
            options, problem, x0=x0, seed=seed, known=known, checkpoint=checkpoint, log=log
        )
        resources.callback(session.close)
        search = session.search
        if progress:
            from tqdm.auto import tqdm

            bar = tqdm(total=options.budget, initial=search.progress.evaluations, unit="eval")
            resources.enter_context(bar)
            search.watchers.append(lambda accepted: bar.update(len(accepted.x)))
        wants_to_stop = None if callback is None else partial(_wants_to_stop, callback, search)
        evaluator = Evaluator(problem, session, pool, timeout, wants_to_stop)
        resources.callback(evaluator.close)
        evaluator.run(deadline)
    is_out_of_time = not (search.done or evaluator.is_stopped)
    return result_of(search, "max_seconds had passed" if is_out_of_time else "")


_DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(minimize).parameters.items()
    if name not in ("fun", "settings")
}


def _as_problem(fun: Any, **options: Any) -> Problem:
    """Return the user's function, `Problem` or pymoo problem as a `Problem`."""
    if isinstance(fun, Benchmark):
        fun = fun.as_problem()
    if not isinstance(fun, Problem) and not hasattr(fun, "n_obj"):
        if callable(fun) and options["bounds"] is None:
            raise ValueError("bounds are needed with a function: one (low, high) pair per variable")
        return Problem(fun, **options)
    given = {name: value for name, value in options.items() if not _is_default(name, value)}
    if "bounds" in given and np.array_equal(given["bounds"], getattr(fun, "bounds", ())):
        del given["bounds"]
    # A pymoo problem brings only its bounds.
    its_own = options.keys() - {"vectorized"} if isinstance(fun, Problem) else {"bounds"}
    if clashes := [name for name in given if name in its_own]:
        raise ValueError(
            f"a problem brings its own {', '.join(clashes)}: leave that out of the call"
        )
    if not isinstance(fun, Problem):
        return from_pymoo(fun, **given)
    fun.reread_attributes()
    return fun


def _is_default(name: str, value: Any) -> bool:
    return isinstance(value, type(_DEFAULTS[name])) and value == _DEFAULTS[name]


def _wants_to_stop(callback: Callable[..., Any], search: Search) -> bool:
    """Call the user's callback with the result so far, and return True if it asks to stop."""
    counts = search.progress.evaluations, search.progress.failed
    result = Result.deferred(*counts, build=partial(result_of, search.snapshot()))
    try:
        if _takes_only_scipys_keyword(callback):
            answer = callback(intermediate_result=result)
        else:
            answer = callback(result)
    except StopIteration:  # as in scipy
        return True
    return isinstance(answer, bool | np.bool_ | int) and bool(answer)


def _takes_only_scipys_keyword(callback: Callable[..., Any]) -> bool:
    """Return True for a function that is defined as `callback(*, intermediate_result)`."""
    code = getattr(callback, "__code__", None)
    if not getattr(code, "co_kwonlyargcount", 0):  # this is far quicker than the signature
        return False
    return list(inspect.signature(callback).parameters) == ["intermediate_result"]
