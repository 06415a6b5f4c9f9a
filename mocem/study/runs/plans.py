"""Which experiments each study makes. The paper's budgets and runs are in its section 4.1."""

from dataclasses import replace
from typing import Any

from mocem import benchmarks
from mocem.benchmarks import suite
from mocem.mixture.components import COMPONENTS
from mocem.study.runs import peers
from mocem.study.runs.experiment import Experiment

STORED_SEED = 0  # of the studies under data/; a rerun takes another, to be a test and no replay
PAPER_RUNS = 500
SIDE_RUNS = 50  # for experiments that the paper mentions and does not tabulate
READING_RUNS = 30
COMPARISON_RUNS = 11
SCALING_RUNS = 7
TPE_RUNS, GP_RUNS = 7, 3  # these peers are slow

UNCONSTRAINED = ("MOP1", "MOP2", "MOP3", "MOP4", "MOP6", "ZDT1", "ZDT2", "ZDT3")
CONSTRAINED = ("MOP-C1", "MOP-C2", "MOP-C4")
THREE_OBJECTIVES = ("MOP5", "MOP7", "MOP-C3")

TABLE_1 = [Experiment(name, method) for name in UNCONSTRAINED for method in ("beta", "original")]
TABLE_3 = [Experiment(name, "constraint", 30_000) for name in CONSTRAINED]
TABLE_4 = [Experiment(name, "enhanced", 30_000) for name in THREE_OBJECTIVES]
PAPER = TABLE_1 + TABLE_3 + TABLE_4

# The control, which the paper lacks: uniform sampling with each table's budget.
CONTROL_1 = [Experiment(name, "uniform") for name in UNCONSTRAINED]
CONTROL_3 = [Experiment(name, "uniform", 30_000) for name in CONSTRAINED]
CONTROL_4 = [Experiment(name, "uniform", 30_000) for name in THREE_OBJECTIVES]
CONTROL = CONTROL_1 + CONTROL_3 + CONTROL_4

DISCARD = [
    Experiment(name, "constraint", 30_000, {"constraint_handling": "discard"}, label="discard")
    for name in CONSTRAINED
]
LONGER = [Experiment(name, "constraint", 60_000, label="longer") for name in CONSTRAINED[1:]]
LONGER += [Experiment("MOP-C3", "enhanced", 60_000, label="longer")]
# With Table 1, every method on every problem that it can solve, at one budget.
SAME_BUDGET = [
    *(Experiment(name, "constraint", label="constraint 15k") for name in CONSTRAINED),
    *(Experiment(name, "enhanced", label="enhanced 15k") for name in benchmarks.NAMES),
]
# Algorithm 11 on the problems of Table 3, with that table's budget.
FINAL = [Experiment(name, "enhanced", 30_000) for name in CONSTRAINED]
SIDE = DISCARD + LONGER + SAME_BUDGET + FINAL
# The same runs with ENS as printed and with its twin. A longer one would take hours as printed.
SORTS = [
    Experiment(name, "enhanced", 3_000, {"as_printed": as_printed}, label=label)
    for name in THREE_OBJECTIVES
    for as_printed, label in ((True, "printed sort"), (False, "fast sort"))
]
SORT_RUNS = 3
# What sorted columns achieve with no learning, on the ZDT problems as they are and reflected.
BIAS = [
    Experiment(problem, method)
    for name in UNCONSTRAINED[5:]
    for problem in (name, f"{name} reflected")
    for method in ("uniform", "sorted columns", "original", "beta")
]

ALTERNATIVES: dict[str, dict[str, Any]] = {
    "as adopted": {},
    "columns shuffled": {"shuffle": True},
    "no fresh sample": {"fresh_sample": False},
    "rho_E counts fronts": {"ranking": "fronts"},
    "p_h = 0": {"inversion": 0.0},
    "p_h = 0.1": {"inversion": 0.1},
    "p_h = 0.5": {"inversion": 0.5},
    "r = k + 2": {"extra_classes": 2},
    "r = k + 10": {"extra_classes": 10},
    "5 outer loops": {"loops": 5},
    "15 outer loops": {"loops": 15},
    "omega = 0.9": {"smoothing": 0.9},
    "epsilon_c = 0": {"threshold": 0.0},
    "epsilon_c = 0.01": {"threshold": 0.01},
}
_SENSITIVE = ["MOP1 beta", "MOP1 original", "MOP4 beta", "ZDT1 beta", "ZDT3 original"]
_SENSITIVE += ["MOP-C2 constraint", "MOP-C4 constraint", "MOP5 enhanced"]
ONE_CHANGE = [
    Experiment(row.problem, row.method, row.evaluations, settings, label=f"{row.method}: {reading}")
    for reading, settings in ALTERNATIVES.items()
    for row in PAPER
    if f"{row.problem} {row.method}" in _SENSITIVE
]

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
    plain = [_unscreened(each) for each in ours if each.method == "mixture"]
    small = [
        replace(each, settings={"population": 20}, label=f"{each.method} 20")
        for each in traced(problems, peers.PEERS, min(max(budgets), 2_000))
    ]
    return ours + plain + small


SHORT_BUDGET = _short(suite.HELD_OUT, BUDGETS) + _short(suite.SUITE, [300])
SHORT_BUDGET += map(_unscreened, traced(suite.HELD_OUT, ["mixture"]))
# A tenth more than two of the budgets. At 1,050 screening begins to hold tournaments.
STEPS_UP = {1_000: 1_100, 2_000: 2_200}
SHORT_BUDGET += [e for n in STEPS_UP.values() for e in traced(suite.HELD_OUT, ["mixture"], n)]
TPE = traced(suite.HELD_OUT, ["TPE"], 300)
# The held-out engineering models, and three held-out test functions.
_FEW = [*suite.HELD_OUT[:7], "DTLZ5", "ZCAT16", "CTP1"]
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
LIVE_COMPARISON = traced(_LIVE, ["mixture", "enhanced", *peers.PEERS * peers.installed()])
