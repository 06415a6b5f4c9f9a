"""The pictures that explain the mixture, in notebook 6. Each makes one new figure."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from mocem import benchmarks
from mocem.points import Matrix, Points, Vector
from mocem_lab.report.style import BLUE, GREY, ORANGE, RED, SKY, legend_below, look, panels
from mocem_lab.teaching.idea_pictures import OBJECTIVES, staircase
from mocem_lab.teaching.step_pictures import PALETTE
from mocem_opt import methods
from mocem_opt.mixture import acquisition, screening, surrogate
from mocem_opt.mixture import loop as mixture
from mocem_opt.mixture.draws import weights as chances_of


def snapshots(
    problem: benchmarks.Benchmark,
    method: str,
    steps: int,
    rng: Any,
    budget: int = 15_000,
    **changes: Any,
) -> list[tuple[Points, Any]]:
    """The first steps of a run: each sample, and the state after it."""
    module, settings = methods.choose(method, changes)
    state, kept = module.start(problem.bounds, budget, settings), []
    for _ in range(steps):
        x = module.ask(state, budget, rng, mixture.NO_RULES)
        sample = Points(x, *problem.evaluate(x))
        module.tell(state, sample, 0, mixture.NO_RULES)
        kept.append((sample, deepcopy(state)))
    return kept


def samples_and_optimum(rng: np.random.Generator) -> None:
    """The first 15 samples of runs on ZDT1, by layout and by way of sampling."""
    axes = panels(3, 2, size=(3.2, 3), sharex=True, sharey=True).reshape(2, 3)
    for row, (layout, best) in zip(
        axes, {"plain": (0, 0), "reflected": (1, 0)}.items(), strict=True
    ):
        problem = benchmarks.get("ZDT1", layout=layout)
        runs = {
            "beta": snapshots(problem, "beta", 15, rng),
            "beta, shuffled": snapshots(problem, "beta", 15, rng, shuffle=True),
            "mixture": snapshots(problem, "mixture", 15, rng, population=200, screening=False),
        }
        for ax, (method, run) in zip(row, runs.items(), strict=True):
            x = np.vstack([sample.x for sample, _ in run])
            even, odd = x[:, 1::2].mean(axis=1), x[:, 2::2].mean(axis=1)
            ax.plot(even, odd, ".", markersize=1.5, color=look(method)["color"])
            ax.plot(*best, "k*", markersize=14, label="the optimum")
            ax.set(title=f"{method}; {layout}", xlim=(-0.07, 1.07), ylim=(-0.07, 1.07))
            ax.set(xlabel="mean of $x_2, x_4, ...$", ylabel="mean of $x_3, x_5, ...$")
            ax.label_outer()
    legend_below(axes.ravel())


def components(state: mixture.State, rng: np.random.Generator) -> None:
    """What each component of the mixture draws from one state, with two variables."""
    axes = panels(4, 2, size=(2.5, 2.5), sharex=True, sharey=True)
    for ax, name in zip(axes, ["the elite", *state.settings.components], strict=True):
        if name in state.settings.components:
            alone = replace(state.settings, components=(name,))
            x = mixture.ask(replace(deepcopy(state), settings=alone, merit=np.ones(1)), 200, rng)
            ax.plot(*x.T, ".", color=RED, markersize=3, label="new points")
        ax.plot(*state.elite.x.T, "k.", markersize=3, label="elite")
        ax.set(title=name, xlabel="$x_1$", ylabel="$x_2$")
        ax.label_outer()
    legend_below(axes)


def weights(problems: list[str], rng: np.random.Generator) -> None:
    """The chance of each component over one run on each problem."""
    axes = panels(len(problems), sharey=True)
    for ax, name in zip(axes, problems, strict=True):
        run = snapshots(benchmarks.get(name), "mixture", 74, rng, population=200, screening=False)
        states = [state for _, state in run]
        chances = np.array([chances_of(state) for state in states]).T
        style = {"labels": states[0].settings.components, "colors": PALETTE}
        ax.stackplot([state.evaluations for state in states], chances, **style)
        ax.set(title=name, xlabel="evaluations")
        ax.margins(0)
    axes[0].set_ylabel("chance of drawing a point")
    legend_below(axes)


def screened_step(problem: benchmarks.Benchmark, rng: np.random.Generator) -> None:
    """The first screened step on a problem with two variables and two objectives."""
    ((sample, state),) = snapshots(problem, "mixture", 1, rng, 200, screening=True)
    model = surrogate.fit(state)
    _, guesses, usable = screening.candidates(state, model, 6, rng, mixture.NO_RULES)
    picks = guesses[acquisition.pick(state, model, guesses, usable, 6, rng)]
    real = problem.evaluate(picks.x)[0]
    axes = panels(3, size=(3.4, 3.4))
    for ax, part in zip(axes, "xff", strict=True):
        if ax is not axes[2]:
            ax.plot(*getattr(guesses, part).T, ".", color=SKY, markersize=3, label="candidate")
        ax.plot(*getattr(sample, part).T, "k.", label="evaluated before")
        ax.plot(*getattr(picks, part).T, "o", color=RED, fillstyle="none", label="picked")
        ax.set(xlabel=f"${part}_1$", ylabel=f"${part}_2$")
    axes[2].plot(*np.stack([picks.f, real]).transpose(2, 0, 1), color=RED, linewidth=0.8)
    axes[2].plot(*real.T, ".", color=RED, markersize=8, label="its real value")
    axes[2].plot(*problem.true_front().T, ",", color="0.5", zorder=0)
    axes[2].set(xlim=axes[1].get_xlim(), ylim=axes[1].get_ylim())
    for ax, title in zip(
        axes, [f"{len(guesses)} candidates", "the model's guesses", "6 evaluations"], strict=True
    ):
        ax.set_title(title)
    legend_below(axes)


def mixture_loop() -> None:
    """Draw the stations of one pass of the mixture method, joined in a ring."""
    (ax,) = panels(size=(9, 2.6))
    stations = {
        (0, 1): "pick parents\nfrom the elite",
        (1, 1): "pick a component\nfor each, by weight",
        (2, 1): "draw a new point\nnear each parent",
        (3, 1): "evaluate\nthe points",
        (3, 0): "find each point's gain\nto the archive",
        (2, 0): "update the archive\nand the elite",
        (1, 0): "move the weights towards\nthe components that gained",
        (0, 0): "go on until the\nbudget is spent",
    }
    boxes = []
    for (across, up), text in stations.items():
        frame = {"boxstyle": "round,pad=0.5", "facecolor": SKY if up else ORANGE, "alpha": 0.35}
        boxes.append(ax.text(across, up, text, ha="center", va="center", size=9, bbox=frame))
    for start, end in zip(boxes, [*boxes[1:], boxes[0]], strict=True):
        arrow = {
            "arrowstyle": "->",
            "patchA": start.get_bbox_patch(),
            "patchB": end.get_bbox_patch(),
        }
        ax.annotate("", end.get_position(), start.get_position(), arrowprops=arrow)
    ax.set(xlim=(-0.45, 3.45), ylim=(-0.35, 1.35))
    ax.set_axis_off()


def model_and_lead() -> None:
    """Draw a kernel model through five points, and the additive lead of one guess."""
    left, right = panels(2, size=(4.4, 3.4))
    known, grid = np.array([0.05, 0.25, 0.5, 0.7, 0.95]), np.linspace(0, 1, 200)

    def objective(x: Vector) -> Vector:
        return np.sin(7 * x) + 2 * x

    def kernel(x: Vector) -> Matrix:
        return np.exp(-(((x[:, None] - known) / 0.25) ** 2))

    weights = np.linalg.solve(kernel(known), objective(known))
    left.plot(grid, objective(grid), color=GREY, linewidth=4, label="the real objective")
    left.plot(grid, kernel(grid) @ weights, color=BLUE, label="the model's guess")
    left.plot(known, objective(known), "ko", label="evaluated")
    left.set(xlabel="$x$", ylabel="$f$", title="the model")

    front, guess = np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([0.25, 0.5])
    lead = (front - guess).max(axis=1).min()
    staircase(right, front, (1.3, 1.3), color=SKY, alpha=0.5, label="dominated by the front")
    right.plot(*front.T, "ko")
    right.plot(*guess, "o", color=RED, fillstyle="none", label="a guess")
    right.annotate("", guess + lead, guess, arrowprops={"arrowstyle": "->", "color": RED})
    right.set(title=f"a lead of {lead:g}", aspect="equal", **OBJECTIVES)
    legend_below([left, right])
