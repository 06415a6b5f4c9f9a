# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 8. Your own problem
#
# Real models have constraints, whole-number decisions, noise and a cost per run. Here are several,
# most of them checked against an answer that is known by other means, and then a cell to copy for
# your own.
#
# **Goals.** You will be able to hand a model to `mocem.minimize`, read the result, and check it.
#
# **Assumes.** Dominance, from [notebook 1](01_cem.ipynb). We use the default method, the mixture of
# [notebook 6](06_limits.ipynb), which is this project's own and not the paper's.

# %% tags=["parameters", "hide-input"]
# Parameters. Click here to change the number of runs or the seed.
runs = 3  # not used here: each problem is solved once
seed = 1  # 0 is the seed of the stored studies
workers = -1  # processes; -1 means all cores
scheduler = ""  # not used here
out = ""  # a folder for the figures; by default a temporary one
reading = ""  # not used here

# %% tags=["hide-input"]
# Setting up. Run this cell; there is no need to read it.
import os
import tempfile
from importlib.metadata import version
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import simpy
from scipy.optimize import NonlinearConstraint

import mocem
from mocem_lab.beyond.line import exact_throughput
from mocem_lab.report import style
from mocem_lab.runs.runner import Study
from mocem_lab.teaching.display import table

study = Study(runs, seed, workers, scheduler, out, reading)

# %% [markdown]
# ## A welded beam
#
# A steel bar is welded to a wall and carries 6,000 lb at 14 inches from it. We choose the weld's
# thickness and length and the bar's height and width, all in inches. The beam should be cheap, and
# its tip should bend little. The weld must not shear, the bar must neither yield nor buckle, and
# the weld can be no thicker than the bar. The problem is due to Ragsdell and Phillips (1976).
#
# One call computes the objectives and the constraints, as a stress analysis would. With
# `returns_constraints=True`, a design is feasible when all of the second list is at most 0.


# %%
def beam(x):
    weld, length, height, width = x
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    deflection = 2.1952 / (height**3 * width)

    arm = np.hypot(length, weld + height) / 2  # from the weld's centre to its far corner
    inertia = np.sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct = 6000 / (np.sqrt(2) * weld * length)
    twisting = 6000 * (14 + length / 2) * arm / inertia
    shear = np.sqrt(direct**2 + twisting**2 + direct * twisting * length / arm)
    bending = 504_000 / (height**2 * width)
    buckling_load = 64_746 * (1 - 0.0282346 * height) * height * width**3
    excess = [shear - 13_600, bending - 30_000, 6000 - buckling_load, weld - width]
    return [cost, deflection], excess


beam_options = {
    "bounds": [(0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5)],
    "returns_constraints": True,
    "variable_names": ["weld", "length", "height", "width"],
    "seed": study.seed,
}

# %% tags=["nbval-ignore-output"]
beams = mocem.minimize(beam, objective_names=["cost", "deflection"], **beam_options)
beams

# %% [markdown]
# `pick` takes one compromise, after scaling each objective to its range. Weights say what matters
# more.

# %% tags=["nbval-ignore-output"]
choices = {"balanced": beams.pick(), "cost first": beams.pick({"cost": 10, "deflection": 1})}
ax = beams.plot(style.panels(size=(5.5, 3.6))[0], color=style.RED, s=4)
for name, choice in choices.items():
    ax.plot(*choice.f, "ko")
    ax.annotate(name, choice.f, xytext=(8, 6), textcoords="offset points")
style.save(study, "welded_beam")
rows = {name: [*choice.x, *choice.f] for name, choice in choices.items()}
table(pd.DataFrame(rows, beams.to_frame().columns).T)

# %% [markdown]
# *Stiffness is cheap at first, and then very dear.*
#
# <!-- alt: The beam's front: deflection falls steeply with cost, and then flattens. Two chosen
# designs are marked near the bend. -->
#
# ### Is it right?
#
# Both ends of the front are known. The stiffest beam has the largest bar. The cheapest is the
# published optimum of the one-objective problem, which is a worked example of Reklaitis, Ravindran
# and Ragsdell's *Engineering Optimization* (1983).
#
# The cheap end is a sharp corner where all four constraints meet, and it holds little hypervolume,
# so a search for the whole front spends little there. If you care about one end, minimise that
# objective alone, with the front as a warm start. Such a corner is slow to reach, so we give it a
# large budget. The model is cheap and the run is long, so we turn screening off, and let the model
# take a whole batch at a time.


# %% tags=["nbval-ignore-output"]
def cost_alone(x):
    (cost, _), excess = beam(x.T)  # x is a whole batch, with a point in each row
    return cost, np.column_stack(excess)


start = beams.to_frame().nsmallest(100, "cost")
long_run = {"max_evaluations": 60_000, "screening": False, "vectorized": True}
cheapest = mocem.minimize(cost_alone, x0=start, **long_run, **beam_options)
known = [beam([0.244369, 6.21861, 8.29147, 0.244369])[0][0], beam([1, 5, 10, 5])[0][1]]
ends = {"known": known, "the front": beams.f.min(axis=0), "cost alone": [cheapest.f[0, 0], np.nan]}
table(pd.DataFrame(ends, ["least cost", "least deflection"]))

# %% tags=["hide-input"]
print("Least deflection within 1%:", abs(beams.f[:, 1].min() / known[1] - 1) < 0.01)
print("Least cost, minimised alone, within 1%:", abs(cheapest.f[0, 0] / known[0] - 1) < 0.01)

# %% [markdown]
# ## Buffers on a production line
#
# Four machines work in series, and each part takes a random time on each. A machine that finds the
# buffer after it full must hold its part and wait. Larger buffers raise the throughput but take up
# space. How should the space be shared among the buffers? This is the kind of problem that MOO CEM
# was made for: the model is a simulation, so it is slow and noisy, and the decisions are whole
# numbers.
#
# In this SimPy model, `left[m][p]` is the event that part `p` leaves machine `m`. A buffer of size
# $b$ and the next machine hold $b + 1$ parts, so a part can move on once the part that is $b + 1$
# ahead of it has left that machine.


# %%
def simulate(rates, buffers, seed, parts=400, warm_up=50):
    """Parts finished per unit of time."""
    world, times = simpy.Environment(), np.random.default_rng(seed).exponential
    left = [[world.event() for _ in range(warm_up + parts)] for _ in rates]

    def machine(m):
        for part, duration in enumerate(times(1 / rates[m], warm_up + parts).tolist()):
            if m > 0:
                yield left[m - 1][part]  # wait for the part to come
            yield world.timeout(duration)
            if m < len(buffers) and (ahead := part - int(buffers[m]) - 1) >= 0:
                yield left[m + 1][ahead]  # wait for room
            left[m][part].succeed(world.now)

    for m in range(len(rates)):
        world.process(machine(m))
    world.run()
    return parts / (left[-1][-1].value - left[-1][warm_up - 1].value)


# %% [markdown]
# ### Check the simulator first
#
# Two machines with rates $\mu_1$ and $\mu_2$ and a buffer of $b$ form a queue with room for $b + 2$
# parts. With $\rho = \mu_1 / \mu_2$, its throughput is exactly
#
# $$\mu_2 \left(1 - \frac{1 - \rho}{1 - \rho^{\,b + 3}}\right)$$
#
# `exact_throughput` solves the Markov chain of a longer line. Both it and the simulator must agree
# with this.

# %% tags=["hide-input"]
rows = {}
for size in 0, 2, 5:
    trials = [simulate([1.0, 1.25], [size], number, parts=2000) for number in range(10)]
    rows[size] = {
        "formula": 1.25 * (1 - 0.2 / (1 - 0.8 ** (size + 3))),
        "Markov chain": exact_throughput([1.0, 1.25], [size]),
        "simulated": np.mean(trials),
        "standard error": np.std(trials, ddof=1) / np.sqrt(10),
    }
two = pd.DataFrame(rows).T.rename_axis("buffer")
table(two)
errors = (two["simulated"] - two["formula"]).abs() / two["standard error"]
print("Within three standard errors:", (errors < 3).all())

# %% [markdown]
# A search could call `simulate` as it is. But it will do so a thousand times, and for this line the
# times at which parts leave follow from each other directly. That is ten times quicker, and gives
# the same number.


# %%
def throughput(rates, buffers, seed, parts=400, warm_up=50):
    times = np.random.default_rng(seed).exponential
    durations = [times(1 / rate, warm_up + parts).tolist() for rate in rates]
    left, sizes = [[] for _ in rates], [int(size) for size in buffers]
    for part in range(warm_up + parts):
        now = 0.0
        for m, earlier in enumerate(left):
            if part > 0:
                now = max(now, earlier[-1])  # wait for the machine
            now += durations[m][part]
            if m < len(sizes) and part > sizes[m]:
                now = max(now, left[m + 1][part - sizes[m] - 1])  # wait for room
            earlier.append(now)
    return parts / (left[-1][-1] - left[-1][warm_up - 1])


case = [1.0, 0.8, 1.2], [0, 3], 7
print("The same as with SimPy:", np.isclose(throughput(*case), simulate(*case)))

# %% [markdown]
# ### Optimise
#
# Our line has a slow third machine, and each of its three buffers may hold 0 to 6 parts. With
# `replications`, the model gets a seed and each design is simulated several times. A quarter of the
# budget is kept to simulate the best designs afresh, so that the final numbers owe nothing to luck
# in the search.

# %% tags=["nbval-ignore-output"]
RATES = [1.1, 1.1, 0.9, 1.1]


def line(buffers, seed):
    return throughput(RATES, buffers, seed), buffers.sum()


lines = mocem.minimize(
    line,
    [(0, 6)] * 3,
    integrality=True,
    maximize=[True, False],
    replications=5,
    max_evaluations=1000,
    variable_names=["buffer 1", "buffer 2", "buffer 3"],
    objective_names=["throughput", "space"],
    workers=study.workers,
    seed=study.seed,
)
table(lines.to_frame().iloc[:, :-1])

# %% [markdown]
# ### Is it right?
#
# This line is small enough to solve all $7^3$ designs exactly, of which the search simulated fewer
# than half. For each design that it chose, we ask how its *exact* throughput compares with the best
# that the same space can give.

# %% tags=["nbval-ignore-output", "hide-input"]
designs = pd.DataFrame(
    {"space": sum(buffers), "throughput": exact_throughput(RATES, buffers)}
    for buffers in product(range(7), repeat=3)
)
best = designs.groupby("space")["throughput"].max()
chosen = np.array([exact_throughput(RATES, buffers) for buffers in lines.x])
shortfall = 1 - chosen / best[lines.f[:, 1]].to_numpy()

(ax,) = style.panels(size=(6, 4.2))
ax.plot(designs["throughput"], designs["space"], ".", color=style.GREY, label="all designs, exact")
ax.plot(best, best.index, color="0.4", label="true front")
lines.plot(ax, color=style.RED, zorder=3, label="found, as simulated")
ax.set_yticks(range(0, 19, 3))
ax.legend()
style.save(study, "buffers")
print(f"The front has {len(chosen)} of the {len(best)} sizes of total space.")
print(f"Shortfall in throughput: {shortfall.mean():.1%} on average, {shortfall.max():.1%} at worst")

# %% [markdown]
# *The designs found lie along the true front, within the noise of the simulation.*
#
# <!-- alt: All 343 designs by throughput and space, with the true front along their right edge. The
# designs that were found lie on or near it, with error bars. -->

# %% tags=["hide-input"]
print("Within 2% of the true front on average:", shortfall.mean() < 0.02)

# %% [markdown]
# No optimiser can see a difference that is smaller than the standard errors. That is why the
# largest buffers may be missing from the front: they add less throughput than the noise. To get
# closer, simulate more parts or raise `replications`.

# %% [markdown]
# ## A long run that goes wrong
#
# Suppose that each simulation takes minutes, so that none may be lost or made twice. Two files see
# to that. The **checkpoint** holds the state of the search, and the **log** gets a row as each
# evaluation ends. Here the buffers may hold up to 20 parts, and the model gives its objectives by
# name.

# %%
scratch = tempfile.TemporaryDirectory()
log = Path(scratch.name, "line.csv")


def slow_line(buffers):
    return {"throughput": throughput(RATES, buffers, seed=0), "space": buffers.sum()}


job = {
    "bounds": {"buffer 1": (0, 20), "buffer 2": (0, 20), "buffer 3": (0, 20)},
    "integrality": True,
    "maximize": {"throughput": True, "space": False},
    "checkpoint": Path(scratch.name, "line.npz"),
    "log": log,
    "seed": study.seed,
}

# %% [markdown]
# We start with a budget of 60 on two workers. Halfway through, a worker's process is lost.


# %% tags=["nbval-ignore-output"]
def doomed(buffers):
    if len(log.read_bytes().splitlines()) > 30:
        os._exit(1)  # as a crash or the out-of-memory killer would
    return slow_line(buffers)


try:
    mocem.minimize(doomed, max_evaluations=60, workers=2, **job)
except RuntimeError as error:
    print(f"{error}; the log has {len(pd.read_csv(log))} rows")

# %% [markdown]
# The same call resumes, with any number of workers. It ends as an unbroken run would have.

# %% tags=["nbval-ignore-output"]
first = mocem.minimize(slow_line, max_evaluations=60, **job)
first

# %% [markdown]
# The search screens its candidates (notebook 6), so it already has a front. To
# refine it, make the same call with a larger budget, which goes on from there. Here are the fronts
# before and after.

# %% tags=["nbval-ignore-output"]
second = mocem.minimize(slow_line, max_evaluations=200, **job)
reference = {"throughput": 0, "space": 60}
for result in first, second:
    print(f"{len(result.x)} designs, with a hypervolume of {result.hypervolume(reference):.2f}")

# %%
tried = pd.read_csv(log)
print(len(tried), "evaluations, of", len(tried[list(job["bounds"])].drop_duplicates()), "designs")

# %% tags=["nbval-ignore-output", "hide-input"]
(ax,) = style.panels(size=(6, 4))
for label, rows, colour in ("first 60", tried[:60], "0.3"), ("next 140", tried[60:], style.SKY):
    ax.plot(rows["throughput"], rows["space"], ".", color=colour, label=label)
second.plot(ax, facecolors="none", edgecolors=style.RED, s=45, label="the front")
ax.legend()
scratch.cleanup()

# %% [markdown]
# *Everything that was tried, from the log. The first points look everywhere, and the later ones
# crowd along the front.*
#
# <!-- alt: All tried designs by throughput and space. The first 60 are scattered, and the next 140
# crowd along the ringed front. -->
#
# If you change the bounds or the method, start a new run and pass the old log as `known=log`. Its
# rows then guide the search and cost nothing. For a simulation that may hang, add `timeout=`, and
# for a job with a time limit, `max_seconds=`.
#
# ## A simulator outside Python
#
# You can also drive the search yourself. Between `ask` and `tell` you may `save` the optimiser, run
# the points anywhere, and `load` it another day.

# %%
optimizer = mocem.Optimizer(beam_options["bounds"], max_evaluations=200, seed=1)
while not optimizer.done:
    x = optimizer.ask()
    objectives, excess = zip(*map(beam, x), strict=True)
    optimizer.tell(x, objectives, violation=excess)
print(optimizer.result().message)

# %% [markdown]
# ## A laboratory's week
#
# In a laboratory the model is an experiment, and what is known of it is a spreadsheet. Suppose that
# we can run eight reactions a week for six weeks, and want a high yield with little impurity. This
# function stands in for the bench.


# %%
def bench(temperature, minutes):
    rate = 0.03 * np.exp((temperature - 70) / 25)
    converted = 1 - np.exp(-rate * minutes)
    spoiled = 1 - np.exp(-0.002 * np.exp((temperature - 70) / 12) * minutes - minutes / 2000)
    return 100 * converted * (1 - spoiled), 100 * spoiled


# %% [markdown]
# Each Monday we start a new optimiser from the sheet, and ask it for eight points. We set them as
# closely as the dials allow, and add what we really set and measured to the sheet. Nothing else is
# kept, so anyone may correct a row, add a note, or save the sheet as a workbook.

# %% tags=["nbval-ignore-output"]
scratch = tempfile.TemporaryDirectory()
sheet = Path(scratch.name, "reactions.csv")
sheet.write_text("week,temperature,minutes,yield,impurity,note\n")
laboratory = {
    "bounds": {"temperature": (30, 120), "minutes": (5, 240)},
    "maximize": {"yield": True, "impurity": False},
    "known": sheet,
    "population": 8,
    "max_evaluations": 48,
    "seed": study.seed,
}

for week in range(1, 7):
    rows = []
    for temperature, minutes in mocem.Optimizer(**laboratory).ask(8).round(1):
        rows.append([week, temperature, minutes, *bench(temperature, minutes), ""])
    pd.DataFrame(rows).round(2).to_csv(sheet, mode="a", header=False, index=False)

reactions = pd.read_csv(sheet)
found = mocem.Optimizer(**laboratory).result()
scratch.cleanup()
table(reactions.drop(columns="note").tail(3))

# %% tags=["nbval-ignore-output", "hide-input"]
(ax,) = style.panels(size=(6, 4))
dots = ax.scatter(reactions["yield"], reactions["impurity"], c=reactions["week"], s=20)
found.plot(ax, facecolors="none", edgecolors=style.RED, s=80, label="the front")
ax.set_yscale("log")
ax.legend()
bar = ax.figure.colorbar(dots, label="week")

# %% [markdown]
# *Six weeks of reactions. The first weeks look everywhere, and the later ones follow the front.*
#
# <!-- alt: 48 reactions by yield and impurity, coloured by week. Early ones are scattered, and the
# later ones lie on the ringed front along the lower edge. -->
#
# Give `max_evaluations` the size of the whole campaign, because a short one spends fewer points on
# looking around at first. Mark a spoiled experiment with `yes` in a column called `failed`. If a
# row cannot be used, a warning says why.
#
# ## Log scales, steps and choices
#
# Not every variable is a plain range. Suppose that the reaction also takes a catalyst, whose useful
# dose could be anywhere across five powers of ten. The oven's dial moves in steps of 5 degrees, and
# there are three solvents, which have no order. We declare each variable as what it is, and the
# model gets the values themselves. The table shows the four designs found with the highest yield.

# %%
# How much each solvent speeds up the reaction, and how much the side reaction.
SOLVENTS = {"water": (0.3, 0.1), "ethanol": (1.0, 1.0), "toluene": (0.8, 2.0)}


def reaction(x):
    dose, temperature, solvent = x
    faster, dirtier = SOLVENTS[solvent]
    converted = 1 - np.exp(-faster * np.exp((temperature - 70) / 25) * dose / (dose + 0.001))
    spoiled = 1 - np.exp(-dirtier * np.exp((temperature - 90) / 15) * (0.02 + 5 * dose) - dose)
    return 100 * converted * (1 - spoiled), 100 * spoiled


# %% tags=["nbval-ignore-output"]
declared = mocem.minimize(
    reaction,
    bounds={
        "dose": mocem.Real(1e-5, 1, log=True),
        "temperature": mocem.Real(30, 120, step=5),
        "solvent": mocem.Choice(list(SOLVENTS)),
    },
    maximize={"yield": True, "impurity": False},
    max_evaluations=100,
    seed=study.seed,
)
table(declared.to_frame().tail(4))

# %% [markdown]
# ### The same through Optuna
#
# If you already have a study in Optuna, with its database and its workers, keep it and change only
# the sampler. Optuna's default sampler, TPE, solves the problem too, for comparison. Without
# `pip install "optuna>=5"`, both studies are skipped.


# %%
def objectives(trial):
    dose = trial.suggest_float("dose", 1e-5, 1, log=True)
    temperature = trial.suggest_float("temperature", 30, 120, step=5)
    solvent = trial.suggest_categorical("solvent", list(SOLVENTS))
    return reaction([dose, temperature, solvent])


fronts = {"minimize": declared.f}
if find_spec("optuna") and int(version("optuna").split(".")[0]) >= 5:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    for sampler in (
        mocem.OptunaSampler(seed=study.seed),
        optuna.samplers.TPESampler(seed=study.seed),
    ):
        trials = optuna.create_study(directions=["maximize", "minimize"], sampler=sampler)
        trials.optimize(objectives, n_trials=100)
        fronts[str(sampler)] = np.array([trial.values for trial in trials.best_trials])

# %% [markdown]
# ### Is it right?
#
# This model is so cheap that we can try 400 doses with every temperature and solvent, and take the
# front of those 22,800 points as the truth. The *gap* is the share of its hypervolume that a search
# has missed.

# %% tags=["nbval-ignore-output", "hide-input"]
grid = product(np.geomspace(1e-5, 1, 400), range(30, 121, 5), SOLVENTS)
truth = moocore.filter_dominated(np.array([reaction(x) for x in grid]), maximise=[True, False])


def volume(front):
    return moocore.hypervolume(front, [0, 1.1 * truth[:, 1].max()], maximise=[True, False])


gaps = {name: 1 - volume(front) / volume(truth) for name, front in fronts.items()}
(ax,) = style.panels(size=(6, 4))
ax.plot(*truth.T, ".", color=style.GREY, label="true front")
looks = {"minimize": ("o", style.RED), "OptunaSampler": ("s", style.SKY), "TPESampler": ("^", "k")}
for name, front in fronts.items():
    marker, colour = looks[name]
    ax.plot(*front.T, marker, color=colour, mfc="none", label=f"{name}, gap {gaps[name]:.1%}")
ax.set(xlabel="yield (max)", ylabel="impurity (min)")
legend = ax.legend()

# %% [markdown]
# *The fronts after 100 evaluations. The true one has a kink, above which ethanol beats water.*
#
# <!-- alt: Impurity against yield. The true front is flat at first and rises steeply at the highest
# yields. The points of all three searches lie along it. -->

# %% tags=["hide-input"]
ours = [gap for name, gap in gaps.items() if name != "TPESampler"]
print("The mixture is within 5% of the true hypervolume:", max(ours) < 0.05)

# %% tags=["nbval-ignore-output", "hide-input"]
print("Solvents on the front of minimize:", ", ".join(sorted(set(declared.to_frame()["solvent"]))))

# %% [markdown]
# Look at the part above the kink. Ethanol wins there only at a lower temperature than water needs,
# so two variables must change together. The mixture therefore gives each option a small search of
# its own, and nearly always finds that part. Toluene is never the best solvent.
#
# One run on one problem proves little. The [results](../docs/optimiser/results.md#in-optuna)
# compare the two samplers on several.
#
# ## A cell to copy
#
# Replace the model, the bounds and the names. The lines in comments are there when you need them.


# %% tags=["nbval-ignore-output"]
def model(x):
    radius, height = x
    return np.pi * radius**2 * height, 2 * np.pi * radius * (radius + height)


result = mocem.minimize(
    model,
    bounds=[(2, 6), (4, 20)],  # or mocem.Real(2, 6, step=0.5), mocem.Integer, mocem.Choice
    constraints=NonlinearConstraint(lambda x: x[1] / x[0], 2.5, np.inf),
    maximize=[True, False],
    variable_names=["radius", "height"],
    objective_names=["volume", "metal"],
    max_evaluations=2000,
    seed=1,
    # replications=5,             # a noisy model(x, seed)
    # workers=-1,                 # a slow model: use every core
    # asynchronous=True,          # many workers, or calls of uneven length
    # checkpoint="can.npz",       # the same call resumes after a crash
    # log="can.csv",              # every evaluation, as it ends
    # timeout=600,                # seconds, for a model that may hang
    # progress=True,
)
print(result, result.pick(), sep="\n")
