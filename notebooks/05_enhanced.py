# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 5. The enhanced algorithm
#
# Algorithm 11 puts the three enhancements together (sections 5 and 6). What does each add, and when
# is the method worth using?
#
# **Goals.** You will be able to write Algorithm 11 yourself, say what each enhancement buys, and
# say when to use the method.
#
# **Assumes.** Notebooks [1](01_cem.ipynb) to [4](04_ens.ipynb).

# %% tags=["parameters"]
runs = 3  # per experiment; the paper made 500
seed = 1  # 0 is the seed of the stored studies
workers = -1  # processes; -1 means all cores
scheduler = ""  # the address of a Dask cluster, if you have one
out = ""  # a folder for the runs, tables and figures; by default a temporary one

# %%
import numpy as np
import pandas as pd

import mocem
from mocem.paper.moo_cem import best_by_front, enhanced_moo_cem, final_front
from mocem.study.evidence import conclusions, stored, tables
from mocem.study.runs import plans
from mocem.study.runs.runner import Study
from mocem.teaching import step_pictures
from mocem.teaching.display import show, table
from mocem.teaching.exercises import check, reveal

study = Study(runs, seed, workers, scheduler, out)
rng = np.random.default_rng(5)

# %% [markdown]
# ## Algorithm 11
#
# Here are the four methods of these notebooks, by our names for them.
#
# | method | sampler | constraints | ranking |
# | --- | --- | --- | --- |
# | `"original"` | truncated normal | none | count dominators |
# | `"beta"` | beta | none | count dominators |
# | `"constraint"` | beta | penalty | count dominators |
# | `"enhanced"` | beta | penalty | fronts, by ENS |
#
# **Paper.** Algorithm 11 is Algorithm 2 with all three enhancements.
#
# - **Step 1.** Start with an empty Elite, and $k = 1$.
# - **Steps 2–3.** Empty each variable's vector, compute initial objective values, and set up each
#   variable's histogram.
# - **Steps 4–18.** For a variable, go through its classes. Fit a beta to each, and draw as in
#   Algorithm 4.
# - **Step 19.** Do that again until a counter has passed all the classes.
# - **Step 20.** Invert that variable's counts with probability $p_h$.
# - **Steps 21–22.** Do the same for the other variables.
# - **Step 23.** Evaluate the $N$ new points.
# - **Steps 24–28.** For each constraint, compute the modified objectives $F$ by (8), (12) and (7).
# - **Step 29.** Rank by ENS with $\rho_E = 2$, on $F$ if there are constraints and otherwise on
#   $f$, to get the new Elite.
# - **Step 30.** Form new histograms from the Elite.
# - **Steps 31–33.** Compute and smooth each variable's $\alpha$ and $\beta$, and find how much they
#   have changed (Algorithm 5).
# - **Step 34.** Go back to step 4 if all the changes exceed $\epsilon_c$, *or* if evaluations are
#   left.
# - **Step 35.** Rank the Elite as in step 29, with $\rho_E = 1$.
# - **Steps 36–37.** Add 1 to $k$, and go back to step 2 while $k$ is below the number of loops
#   allowed.
# - **Step 38.** Rank the Elite with $\rho_E = 0$. That is the result.
#
# > **Reading.** We make the repairs of the earlier notebooks: we go through the classes once,
# > invert before the draw, compute $F$ once, and go back at step 34 only if evaluations are left
# > *and* some change exceeds $\epsilon_c$. Step 38 drops the infeasible points, and then ranks on
# > $f$. Here is the algorithm in the order in which we run it, with $N = 200$, $p_h = 0.3$,
# > $\omega = 0.7$ and $\epsilon_c = 10^{-5}$. Classes, inversion and frequencies are as in notebook
# > 1, the fits as in notebook 2, and $F$ as in notebook 3.
#
# ```text
# L = min(10, max(1, budget // 1000)) outer loops; the Elite starts empty
# for k = 1 to L:
#     evaluate N uniform points
#     Elite = fronts 0 to 2 of the Elite and those points together, on F
#     parameters = each variable's beta, fitted to the Elite
#     while fewer than k / L of the budget is used, and the parameters have not settled:
#         form each variable's histogram, with k inner classes
#         invert its counts with probability p_h, and scale them to frequencies
#         draw from each class's own beta, and do not shuffle the columns
#         evaluate those N points (fewer only if the whole budget would be passed)
#         Elite = fronts 0 to 2 of the Elite and those points together, on F
#         fit the parameters anew, smooth them, and see if they have settled
#     Elite = fronts 0 and 1 of the Elite, on F computed anew for it alone
# drop the infeasible points; return front 0 on f, with one of any copies
# ```

# %%
show(enhanced_moo_cem)

# %%
show(best_by_front, final_front)

# %% tags=["nbval-ignore-output"]
problem = mocem.benchmarks.get("MOP-C4")
x, f = enhanced_moo_cem(problem.evaluate, problem.bounds, 15_000, rng)
step_pictures.fronts_side_by_side({"MOP-C4": {"enhanced": f}})
print(f"{len(f)} points")

# %% [markdown]
# *One run of that function. MOP-C4's front is the edge of a wavy constraint, and falls into
# pieces.*
#
# ## What each enhancement adds
#
# The paper never runs Algorithm 11 on all its problems. Here every method runs on every problem
# that it can solve, with 15,000 evaluations. The cells are mean shares of the true hyperarea or
# hypervolume. `constraint` is left out where there are no constraints, since it is then `beta`. The
# stored means are of 500 runs for `original` and `beta`, and of 50 for the others.


# %% tags=["nbval-ignore-output"]
def ladder(measured):
    shares = tables.with_share(measured).pivot_table("share", "problem", "method")
    shares = shares.loc[list(mocem.benchmarks.NAMES)]
    shares = shares[["original", "beta", "constraint 15k", "enhanced 15k"]]
    return shares.rename(columns=lambda name: name.split()[0]).round(3)


live = study.measure(plans.TABLE_1 + plans.SAME_BUDGET, at_most=plans.SIDE_RUNS)
kept = stored.results("paper_runs", "side_runs")
now = tables.save(study, "enhancements", ladder(live))
table(pd.concat({"stored": ladder(kept), "this run": now}, axis=1))

# %% [markdown]
# > **Comment.** Read each row from left to right. Beta sampling adds hyperarea on ZDT. The penalty
# > and ENS mainly add *reach*: three more problems each. ENS also brings the larger Elite of
# > notebook 4, which rescues MOP1 but on ZDT1 and ZDT3 costs more than beta sampling gained: there
# > a small Elite advances faster.
#
# ## What the paper concludes
#
# **Paper.** Section 6 concludes that the beta distribution can improve the sampling, and that the
# results with constraints and with three objectives are positive. Section 7 leaves four questions
# open: more variables, more objectives, other sorts, and other optimisers.
#
# > **Comment.** Notebooks 2 to 4 tested the three conclusions, and here they are together. The last
# > column asks whether a verdict depends on our readings. It counts the 30 ways of reading the
# > paper, out of 200 that we tried, that fit its tables best.

# %%
table(conclusions.conclusions().drop(columns="our evidence"))

# %% [markdown]
# > **Comment.** The [audit](09_audit.ipynb) has every cell of the tables, every claim, and the
# > study of readings. That study found one reading that fits the paper better than ours on the
# > problems set aside to check it. We kept ours because the other fits the hyperareas worse over
# > the whole tables, but we added that rule only after seeing the results.
#
# ## What we learned
#
# - The enhanced algorithm runs on all 14 problems with one set of settings. It is weakest on MOP-C2
#   and MOP5.
# - The paper's three conclusions hold as worded. On three of the six problems of Tables 3 and 4,
#   blind sampling does as well or better.
# - A paper that leaves out a few settings leaves out a good part of its result.
#
# ## When to use the method
#
# - **Two or three variables in a small box, and a cheap model:** try uniform sampling first. It
#   matches the search on MOP-C1, MOP-C3 and MOP-C4.
# - **Good points that are a speck in the box, or a tiny feasible region:** Algorithm 11 will do. It
#   finds the fronts of MOP1 and MOP7, and the penalty finds the corner of exercise 3.3. Blind
#   sampling fails on all three.
# - **Many variables that are all best at their lower bounds:** beta sampling does very well, as on
#   ZDT. [Notebook 6](06_limits.ipynb) shows why, and how it fails when the optimum lies elsewhere.
# - **Many variables in general, more than three objectives, or only hundreds of evaluations:** take
#   another optimiser, such as NSGA-II or this project's mixture.
#   [Notebook 7](07_open_questions.ipynb) measures how far Algorithm 11 falls behind them.
#
# Algorithm 11 is short, needs no gradients, and costs little time of its own. Whichever method you
# choose, run uniform sampling beside it with the same budget.
#
# ## Exercises
#
# ### Exercise 5.1
#
# Predict, then run. With 200 points per sample and a budget of 1,050, how many evaluations does
# Algorithm 11 make? Look at `enhanced_moo_cem` above.

# %%
guess = None
short = mocem.minimize(problem, method="enhanced", max_evaluations=1050, seed=0)
reveal(guess, short.evaluations)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Exactly 1,050: the last sample is cut to 50 points. As printed, step 34 goes on while the
# parameters move *or* there is budget left, which would overrun the budget. We read it as "and".
#
# ```python
# reveal(1050, short.evaluations)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.2
#
# Write one step yourself: step 38. Return the numbers of the rows that belong in the result.


# %%
def my_finish(f, violations):
    """The rows that are feasible, and that no feasible row dominates."""


check("5.2", my_finish)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def my_finish(f, violations):
#     from mocem.paper.ranking import dominates
#
#     feasible = np.flatnonzero((violations == 0).all(axis=1))
#     return [i for i in feasible if not any(dominates(f[j], f[i]) for j in feasible)]
#
#
# check("5.2", my_finish)
# ```
#
# </details>

# %% [markdown]
# ### Exercise 5.3
#
# Change something and explain. Run Algorithm 11 on MOP1 with `ranking="count"`, which makes it the
# beta method. Why do some runs now fail?


# %% tags=["nbval-ignore-output"]
def successes(ranking):
    mop1 = mocem.benchmarks.get("MOP1")
    results = [mocem.minimize(mop1, method="enhanced", ranking=ranking, seed=n) for n in range(20)]
    return sum(each.hypervolume(mop1.reference) > 0.9 * mop1.true_hyperarea for each in results)


print(successes(ranking="fronts"), "of 20 runs find the front")

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# A beta that is fitted to a few lopsided values can be so steep that it returns the same number
# again and again. Under counting, three copies of the best point give every point behind them three
# dominators, so the Elite becomes copies of one point and its classes have no width. Under fronts,
# all the copies share one front, and the next two distinct values survive.
#
# ```python
# assert successes("count") < successes("fronts")
# ```
#
# </details>

# %% [markdown]
# Next: the [assignment](assignment.ipynb), or [6. The paper's blind spot](06_limits.ipynb) and a
# method without it.
