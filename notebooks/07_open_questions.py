# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 7. The paper's four open questions
#
# Section 7 of the paper asks for four further studies: more variables, more objectives, other
# sorting algorithms, and a comparison with leading optimisers. Here they are, for the paper's
# methods and for the mixture method, which is this project's own and **not in the paper**.
#
# **Goals.** You will know where each method can be trusted, and where it loses.
#
# **Assumes.** Notebooks [4](04_ens.ipynb) and [6](06_limits.ipynb).
#
# The full studies take a few hours, so this notebook shows their stored results and reruns a
# small part.

# %% tags=["parameters", "hide-input"]
# Parameters. Click here to change the number of runs or the seed.
runs = 3  # per experiment; the paper made 500
seed = 1  # 0 is the seed of the stored studies
workers = -1  # processes; -1 means all cores
scheduler = ""  # the address of a Dask cluster, if you have one
out = ""  # a folder for the runs, tables and figures; by default a temporary one
reading = ""  # other settings for the experiments, such as "shuffle=True extra_classes=5"

# %% tags=["hide-input"]
# Setting up. Run this cell; there is no need to read it.
import pandas as pd

from mocem_lab.beyond import charts, coco, comparison, peers, plans, speed
from mocem_lab.beyond.problems import suite
from mocem_lab.evidence import stored, tables
from mocem_lab.report import style
from mocem_lab.runs.runner import Study
from mocem_lab.teaching.display import table

study = Study(runs, seed, workers, scheduler, out, reading)

# %% [markdown]
# ## How solvers are scored
#
# Every solver gets the same budget, 15,000 evaluations unless we say otherwise, and is scored on
# *all* the feasible points that it evaluated, so that none gains from keeping a larger archive.
# With the objectives scaled to the best known front and the reference point at 1.1,
#
# $$\text{gap} = 1 - \frac{\text{hypervolume}}{\text{best known hypervolume}}$$
#
# Smaller is better, and 1 means that a run found nothing of use. The **peers** are the algorithms
# of pymoo (Blank and Deb, 2020), with their defaults and a population of 100.
#
# ## 1. Many variables
#
# ZDT1 with D = 10 to 1,000 variables, plain and reflected. Each point is the median of 7 runs.

# %% tags=["hide-input"]
variables = stored.results("variables")
charts.by_size(variables, "gap", "variables", "gap")
style.save(study, "variables")

# %% [markdown]
# *The paper's methods scale on the plain layout alone.*
#
# <!-- alt: The gap against the number of variables, for five methods. On plain ZDT1 the paper's
# methods stay low, and on reflected ZDT1 they rise to 1. -->

# %% tags=["hide-input"]
table(tables.save(study, "variables", comparison.medians(variables)))

# %% [markdown]
# On plain ZDT1 the paper's methods lose ground only slowly as variables are added, and with 1,000
# they beat the mixture and NSGA-II by far. That is the diagonal at work: reflected, the original
# fails already with 10 variables, and the others from 30. The mixture and NSGA-II treat both
# layouts alike, and both run out of budget at 1,000.
#
# ## 2. Many objectives
#
# Three families with K = 4, 5 and 8 objectives, against NSGA-III, which was made for this.
# Hypervolume is too slow here, so the measure is IGD+ (notebook 4) to 2,000 points of the scaled
# true front.

# %% tags=["hide-input"]
objectives = stored.results("objectives")
charts.by_size(objectives, "igd_plus", "objectives", "IGD+")
style.save(study, "objectives")

# %% [markdown]
# *Lower is better. Algorithm 11 falls behind as objectives are added.*
#
# <!-- alt: IGD+ against the number of objectives on three families of problems. Algorithm 11 lies
# above the mixture and NSGA-III. -->

# %% tags=["hide-input"]
table(tables.save(study, "objectives", comparison.medians(objectives, "igd_plus")))

# %% [markdown]
# Algorithm 11 runs with any number of objectives, but it falls behind. Nearly every point is in the
# first three fronts, so its Elite rejects almost nothing. The mixture's elite has a cap, and stays
# selective.
#
# ## 3. Sorting
#
# Four sorts on two kinds of cloud: uniform points, and a thin shell like a real Elite. ENS with
# **binary** search finds a point's front by halving the list of fronts. Algorithm 3, which our
# version can run on any number of objectives, stops counting at $\rho_E = 2$, as in a run. moocore
# is a compiled library, so its comparisons cannot be counted.

# %% tags=["hide-input"]
sorting = stored.results("sorting")
charts.sorting(sorting)
style.save(study, "sorting")

# %% [markdown]
# *On an Elite the printed sorts differ little, and a compiled one is far faster.*
#
# <!-- alt: Comparisons and seconds against the number of points, for four sorts. The three printed
# sorts lie close together, and the compiled one far below them. -->
#
# Their comparisons on 1,600 points, in thousands:

# %% tags=["hide-input"]
largest = sorting[sorting["points"] == sorting["points"].max()]
largest = largest.set_index(["cloud", "objectives", "sort"])
table((largest["comparisons"] / 1000).unstack().dropna(axis=1).round())

# %% [markdown]
# And their milliseconds:

# %% tags=["hide-input"]
table(tables.save(study, "sorting", (largest["seconds"] * 1000).unstack().round(2)))

# %% [markdown]
# On an Elite, ENS saves much only with two objectives; with more, every printed sort compares
# nearly all pairs. Binary search pays only when there are many fronts, as on uniform points with
# two objectives, so the paper is right to prefer the sequential one. On such points Algorithm 3 is
# cheapest of the three, because it stops counting early. The large gain comes from a compiled
# library. A small rerun, on this machine:

# %% tags=["nbval-ignore-output", "hide-input"]
now = speed.sorting([200], [3], repeats=1)
table(now.set_index(["cloud", "sort"])[["comparisons", "seconds"]])

# %% [markdown]
# ## 4. Against the usual optimisers
#
# The peers are NSGA-II, SMS-EMOA and GDE3, with 11 runs each. A population of 100 would waste a
# small budget, so up to 2,000 evaluations they also run with one of 20. Up to 300, Optuna's TPE
# joins them on the held-out problems.
#
# The **suite** has 79 problems: the paper's 14, engineering models, and others that are multimodal,
# deceptive, rotated or tightly constrained. The mixture was designed on that suite, with other
# seeds, so its results there are optimistic. Another 18 were **held out**: they played no part
# in its design.
#
# On each problem we divide a method's median gap by that of the *best* peer there. The table gives
# the median of those ratios, and on how many problems the method is ahead of all the peers or
# behind one. The rest are ties, mostly where no solver finds anything of use. A clear win or loss
# passes a rank test with Holm's correction.

# %% tags=["hide-input"]
results, short = stored.results("comparison"), stored.results("short_budget")
table(tables.save(study, "peers_summary", comparison.headlines(results, short)))

# %% [markdown]
# ### What a budget buys
#
# Each point is the median gap over the problems. A peer is shown with the better of its
# populations.

# %% tags=["hide-input"]
charts.gap_by_budget(comparison.all_budgets(results, short))
style.save(study, "budgets")

# %% [markdown]
# *Lower is better. "No screening" is the mixture with `screening=False`.*
#
# <!-- alt: The median gap against the budget, on engineering models and on test functions. The
# mixture's curve is below the peers', by most at a few hundred evaluations. -->
#
# On the two engineering models, 200 evaluations bring the mixture within about 2% of the best
# known front. Without screening it is about level with the peers there. The test functions have up
# to 30 variables, and need thousands of evaluations.
#
# Does a larger budget ever do harm, and what is lost by stopping a long run early? Each row is the
# mixture's gap in one case over its gap in another, at the median of the held-out problems.

# %% tags=["hide-input"]
table(comparison.pacing_effect(results, short))

# %% [markdown]
# A run that is stopped by 2,000 evaluations is within a few percent of one that was planned for
# that length. At 5,000 it loses more, because it may be in its second start. A larger budget is
# never clearly worse. From 1,000 to 1,100 it gains nothing, because screening changes there from
# free picks to tournaments.
#
# An expert with only 50 evaluations would pick a Gaussian process. Here is Optuna's, at the median
# of three runs on each of ten problems of the suite. It beats the mixture on three and loses on the
# rest, and takes tens or hundreds of times as long.

# %% tags=["hide-input"]
table(comparison.beside_gaussian(stored.results("gaussian")))

# %% [markdown]
# ### Problem by problem, at 15,000 evaluations

# %% tags=["hide-input"]
charts.gap_ratios(results)
style.save(study, "peers")

# %% [markdown]
# *Bars to the left are wins. The held-out problems, on the right, are the fair test.*
#
# <!-- alt: A bar for each problem shows the mixture's gap over the best peer's. Most bars point
# left, to ratios under 1, and a few point right. -->
#
# The paper's enhanced method is behind the peers nearly everywhere. The mixture is ahead on most of
# its own suite, but on only 11 of the 18 held-out problems. On all five of those that have three
# objectives, SMS-EMOA is ahead. These are all the problems on which the mixture is not clearly
# ahead (A is the chance that a mixture run beats a run of the best peer):

# %% tags=["hide-input"]
standings = pd.concat(
    [comparison.standings(results, names) for names in (suite.SUITE, suite.HELD_OUT)]
)
tables.save(study, "peers", standings)
unsettled = standings.query("test != 'win'").sort_values("ratio", ascending=False)
table(unsettled[["mixture", "best peer", "ratio", "A", "Holm p", "test"]])

# %% [markdown]
# The convergence curves show three clear wins, three close races, and three clear losses. Bands are
# quartiles.

# %% tags=["hide-input"]
shown = [
    "MOP4",
    "ZDT1 reflected",
    "ellipsoids",
    "WFG8",
    "MW2",
    "C2DTLZ2",
    "CTP3",
    "WFG4 K=3",
    "ZCAT3 K=3 D=10",
]
charts.convergence(results, shown)
style.save(study, "convergence")

# %% [markdown]
# *Median gaps along the way; lower is better.*
#
# <!-- alt: Nine panels of falling curves: each solver's gap against its evaluations. The mixture
# ends lowest in the top row, level in the middle row, and behind a peer in the bottom row. -->
#
# ### One run, against the record
#
# Our own suite could flatter us, so here is somebody else's. COCO's `bbob-biobj` has 55 pairs of
# functions, from spheres to ones that are ill-conditioned or rugged. Its **record** is, for each
# function and each gap, the best of the 15 solvers that were entered in 2016. Each curve follows
# runs with the default budget, so every point on it is what you would have if you stopped there.

# %% tags=["hide-input"]
on_coco = stored.results("coco")
charts.against_the_record(on_coco)
style.save(study, "coco")

# %% [markdown]
# *Medians over the 55 functions; lower is better. On the right, under 1 is ahead of the record.*
#
# <!-- alt: Left: the gap falls with the evaluations. The mixture lies below the record, and the
# peers lie above. Right: its gap over the record's, in three sizes. -->
#
# The table has the median of each solver's gap over the record's, and in brackets on how many of
# the 55 functions it is ahead.

# %% tags=["hide-input"]
table(tables.save(study, "coco", coco.summary(on_coco)))

# %% [markdown]
# From 200 to 2,000 evaluations the mixture is well ahead of the record. That lead shrinks up to
# 5,000 evaluations. In 5 and 10 variables the mixture then gains again, after its second start. In
# 20 variables the budget is too small for a second start, and the mixture ends level with the
# record. At 100,000 evaluations it is about level too. Without the component `normal`, whose
# covariance follows a narrow valley, it is behind there.
#
# Read the comparison with care. The record takes the best entrant anew for each function and gap,
# which favours the record. But it is a *mean* time over ten instances of a function, which one bad
# instance drags up, while ours is a median over three, or a single run. And most entrants were
# built for millions of evaluations. Both of those favour us. So does the fact that the second start
# was designed on another instance of these functions.
#
# ### Time
#
# These are ratios from one run of the speed benchmark on an idle machine. pygmo's NSGA-II is
# written in C++ and takes no constraints. "Evaluations alone" is the cost of the test functions
# with no solver at all.

# %% tags=["hide-input"]
ratios = speed.ratios(stored.results("speed")).rename_axis("figure").reset_index()
table(tables.save(study, "speed", ratios))

# %% [markdown]
# ### A small rerun
#
# Here are fresh runs beside the stored ones, after 2,000 evaluations. Two each are too few for a
# test, but show the order of magnitude. The peers take part if pymoo is installed. Our two methods
# know that budget now, while their stored runs were on their way to 15,000.

# %% tags=["nbval-ignore-output", "hide-input"]
now = comparison.medians(comparison.gaps(study, plans.SHORT_RERUN, at_most=2))
kept = comparison.medians(results, "gap 2000").loc[now.index]
table(pd.concat({"stored": kept, "this run": now}))
if not peers.installed():
    print('To rerun the peers too: pip install ".[peers]" in the checkout.')

# %% [markdown]
# ## What we learned
#
# 1. The paper's methods scale to many variables only when the optimum lies on the diagonal.
# 2. They run with many objectives, but lose their selection pressure.
# 3. For speed, a compiled sort matters far more than the search strategy.
# 4. The usual optimisers beat the enhanced method on most problems. The mixture beats them on most,
#    though not on all, and by most at a few hundred evaluations.
#
# To rerun the stored results in full: `mocem regenerate peers scaling coco speed`, with the `peers`
# extra.
#
# Next: [8. Your own problem](08_your_problem.ipynb).
