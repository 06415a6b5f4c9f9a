"""Which experiments the studies of notebooks 6 and 7 make."""

from dataclasses import replace
from typing import Any

from mocem import benchmarks
from mocem_lab.beyond import peers
from mocem_lab.beyond.problems import suite
from mocem_lab.runs.experiment import Experiment
from mocem_opt.mixture.components import COMPONENTS

COMPARISON_RUNS = 11
SCALING_RUNS = 7
CHOICE_RUNS = 10
TPE_RUNS, GP_RUNS = 7, 3  # these peers are slow

_ON_LAYOUTS: list[tuple[str, dict[str, Any], str]] = [
    ("original", {}, ""),
    ("beta", {}, ""),
    ("beta", {"shuffle": True}, "beta, shuffled"),
    ("enhanced", {}, ""),
    ("mixture", {"screening": False}, ""),  # the question is about its sampler alone
]
LAYOUTS = [
    Experiment(f"ZDT1 {layout}".removesuffix(" plain"), method, settings=settings, label=label)
    for layout in benchmarks.LAYOUTS
    for method, settings, label in _ON_LAYOUTS
]


def traced(problems: Any, methods: Any, evaluations: int = 15_000) -> list[Experiment]:
    """Each method on each problem, to be scored on all the points that it evaluated."""
    return [Experiment(p, m, evaluations, traced=True) for p in problems for m in methods]


def ablation(problems: Any) -> list[Experiment]:
    """The mixture, and the mixture without each of its components. None is screened."""
    without: dict[str, dict[str, Any]] = {"mixture": {}}
    without |= {
        f"without {left_out}": {"components": [name for name in COMPONENTS if name != left_out]}
        for left_out in COMPONENTS
    }
    return [
        Experiment(problem, "mixture", 15_000, settings | {"screening": False}, True, label)
        for problem in problems
        for label, settings in without.items()
    ]


_ALL = suite.SUITE + suite.HELD_OUT
COMPARISON = traced(_ALL, ["mixture", "enhanced", *peers.PEERS])
BUDGETS = (50, 100, 200, 300, 500, 1_000, 2_000, 5_000)  # below the comparison's


def _unscreened(experiment: Experiment) -> Experiment:
    return replace(experiment, settings={"screening": False}, label="no screening")


def _short(problems: Any, budgets: Any) -> list[Experiment]:
    """Our methods use their budget, so each budget gets its run. A peer's one run serves all."""
    ours = [
        each for budget in budgets for each in traced(problems, ["mixture", "enhanced"], budget)
    ]
    small = [
        replace(each, settings={"population": 20}, label=f"{each.method} 20")
        for each in traced(problems, peers.PEERS, min(max(budgets), 2_000))
    ]
    return ours + small


SHORT_BUDGET = _short(suite.HELD_OUT, BUDGETS) + _short(suite.SUITE, [300])
for _budget in *BUDGETS, 15_000:
    SHORT_BUDGET += map(_unscreened, traced(suite.HELD_OUT, ["mixture"], _budget))
# A tenth more than two of the budgets. At 1,050 screening begins to hold tournaments.
STEPS_UP = {1_000: 1_100, 2_000: 2_200}
SHORT_BUDGET += [e for n in STEPS_UP.values() for e in traced(suite.HELD_OUT, ["mixture"], n)]
TPE = traced(suite.HELD_OUT, ["TPE"], 300)
# Seven engineering models and three test functions.
_FEW = ["cantilever", "crashworthiness", "dispatch", "gear_train", "i_beam", "rocket_injector"]
_FEW += ["speed_reducer", "DTLZ5", "ZCAT16", "CTP1"]
GAUSSIAN = traced(_FEW, ["mixture", "TPE", "GP"], 50)
VARIABLES = traced(
    [
        f"ZDT1 {layout} D={size}"
        for layout in ("plain", "reflected")
        for size in (10, 30, 100, 1000)
    ],
    ["original", "beta", "enhanced", "mixture", "NSGA-II"],
)
OBJECTIVES = traced(
    [f"{family} K={count}" for family in ("DTLZ1", "DTLZ2", "WFG4") for count in (4, 5, 8)],
    ["enhanced", "mixture", "NSGA-III"],
)
# The small parts of those studies that notebooks 6 and 7 rerun.
_LIVE = ["MOP4", "ZDT1 reflected"]
LIVE_ABLATION = ablation(_LIVE)
_LIVE_SOLVERS = ["mixture", "enhanced", *peers.PEERS * peers.installed()]
SHORT_RERUN = traced(_LIVE, _LIVE_SOLVERS, 2_000)
LIVE_COMPARISON = traced(_LIVE, _LIVE_SOLVERS)  # which the released copies of notebook 7 rerun
# Those parts by notebook, each with its most runs.
LIVE = {"06_limits": [(LAYOUTS, 3), (LIVE_ABLATION, 2)], "07_open_questions": [(SHORT_RERUN, 2)]}
