"""The pictures that explain ideas: a rare event, the two measures, and the test problems."""

from typing import Any

import moocore
import numpy as np
import scipy

from mocem import benchmarks
from mocem.benchmarks.fronts import optimal_points
from mocem.points import Matrix, Vector, spread_evenly
from mocem.study.report.style import BLUE, GREY, ORANGE, RED, SKY, legend_below, panels

OBJECTIVES = {"xlabel": "$f_1$", "ylabel": "$f_2$"}


def rare_event(chances: Vector, distances: Vector, ideal: Vector) -> None:
    """The distance from the ideal density to each coin, and the heads that the nearest gives."""
    left, right = panels(2, size=(4.6, 3.1))
    best, heads = chances[distances.argmin()], np.arange(len(ideal))
    left.plot(chances, distances, color="black")
    left.plot(0.5, np.interp(0.5, chances, distances), "o", color="0.5")
    left.plot(best, distances.min(), "o", color=BLUE)
    left.set(
        xlabel="the coins' chance of heads, $v$", ylabel="distance from the ideal", ylim=(0, 8)
    )
    for shift, chance, colour, label in (-0.27, 0.5, "0.5", "fair"), (0, best, BLUE, "nearest"):
        odds = scipy.special.comb(heads[-1], heads) * chance**heads * (1 - chance) ** heads[::-1]
        right.bar(heads + shift, odds, 0.27, color=colour, label=f"{label} coins")
    right.bar(heads + 0.27, ideal, 0.27, color=ORANGE, label="the ideal density")
    right.set(xlabel="heads", ylabel="probability", xticks=heads)
    legend_below([left, right])


def _staircase(ax: Any, f: Matrix, reference: Any, **style: Any) -> None:
    """The region that points in order of f1 dominate, up to a reference point."""
    across, up = np.append(f[:, 0], reference[0]), np.append(f[:, 1], f[-1, 1])
    ax.fill_between(across, up, reference[1], step="post", linewidth=0, **style)


def two_measures(f: Matrix, truth: Matrix, reference: tuple[float, float]) -> None:
    """The hyperarea and the epsilon of a few points."""
    axes = panels(2, size=(4.3, 4.2), sharex=True, sharey=True)
    epsilon = moocore.epsilon_additive(f, truth)
    worst = truth[(f[:, None] - truth).max(axis=2).min(axis=0).argmax()]
    for ax in axes:
        ax.plot(*truth.T, color=GREY, linewidth=4, label="true front")
        ax.plot(*f.T, "ko", label="points found", zorder=3)
        ax.set(aspect="equal", **OBJECTIVES)
        ax.grid(color="0.9")
    _staircase(axes[0], f, reference, color=SKY, alpha=0.5, label="dominated region")
    axes[0].plot(*reference, "*", color=RED, markersize=12, label="reference point")
    axes[0].set_title(f"hyperarea = {moocore.hypervolume(f, reference):g}")
    _staircase(axes[1], f - epsilon, reference, color=SKY, alpha=0.5)
    for point in f:
        axes[1].annotate("", point - epsilon, point, arrowprops={"arrowstyle": "->"})
    axes[1].plot(*worst, "D", color=ORANGE, label="last to be covered")
    axes[1].set_title(f"epsilon = {epsilon:.3g}")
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
    _staircase(right, front, (1.3, 1.3), color=SKY, alpha=0.5, label="dominated by the front")
    right.plot(*front.T, "ko")
    right.plot(*guess, "o", color=RED, fillstyle="none", label="a guess")
    right.annotate("", guess + lead, guess, arrowprops={"arrowstyle": "->", "color": RED})
    right.set(title=f"a lead of {lead:g}", aspect="equal", **OBJECTIVES)
    legend_below([left, right])


def _shade_feasible(ax: Any, name: str, pair: list[int], point: Vector) -> None:
    """Shade where a feasible point stays feasible while a pair of its variables changes."""
    problem = benchmarks.get(name)
    across, up = np.meshgrid(*(np.linspace(low, high, 300) for low, high in problem.bounds[pair]))
    x = np.tile(point, (across.size, 1))
    x[:, pair] = np.column_stack([across.ravel(), up.ravel()])
    is_feasible = ~problem.evaluate(x)[1].any(axis=1).reshape(across.shape)
    ax.contourf(across, up, is_feasible, [0.5, 1.5], colors=[SKY], alpha=0.3, zorder=0)


def feasible_planes_of_mop_c2() -> None:
    """Draw MOP-C2's feasible region and optimal points, for each pair of its variables."""
    x, bounds = optimal_points("MOP-C2", 3_000).x, benchmarks.get("MOP-C2").bounds
    axes = panels(3, size=(3, 2.9))
    for ax, pair in zip(axes, ([0, 1], [2, 3], [4, 5]), strict=True):
        _shade_feasible(ax, "MOP-C2", pair, x[0])
        ax.plot(*x[:, pair].T, "k.", label="optimal points", clip_on=False)
        ax.set(xlabel=f"$x_{pair[0] + 1}$", ylabel=f"$x_{pair[1] + 1}$")
        ax.set(xlim=bounds[pair[0]], ylim=bounds[pair[1]])
    legend_below(axes)


def problem_and_front(name: str) -> None:
    """A problem's optimal points and its front. One colour marks the same point in both."""
    points = optimal_points(name, 3_000)
    points = points[spread_evenly(points.f, 700)]
    (x, f), (left, right) = (points.x, points.f), panels(2, size=(4.2, 2.9))
    style: dict[str, Any] = {"c": f[:, 0].argsort().argsort(), "s": 5, "cmap": "viridis"}
    if x.shape[1] == 2:
        left.scatter(*x.T, **style)
        others = "$x_2$ to $x_{30}$" if name.startswith("ZDT") else "$x_2$"
        left.set(xlabel="$x_1$", ylabel=others)
        if benchmarks.get(name).constrained:
            _shade_feasible(left, name, [0, 1], x[0])
        bounds = benchmarks.get(name).bounds[:2]
        if np.ptp(bounds) < 10:  # in a larger box, the optimal points would be a speck
            margins = 0.04 * np.ptp(bounds) * np.array([-1, 1])
            left.set(xlim=bounds[0] + margins, ylim=bounds[1] + margins)
    else:  # a row for each variable
        for number, values in enumerate(x.T):
            left.scatter(
                values, number + 0.6 * (x.shape[1] > 1) * (style["c"] / len(x) - 0.5), **style
            )
        left.set_yticks(range(x.shape[1]), [f"$x_{i + 1}$" for i in range(x.shape[1])])
        left.set(xlabel="value", ylim=(x.shape[1] - 0.4, -0.6))
    if f.shape[1] == 3:
        right.remove()
        right = left.figure.add_subplot(1, 2, 2, projection="3d", zlabel="$f_3$")
        right.set_box_aspect(None, zoom=0.9)
        right.locator_params(nbins=3)
    right.scatter(*f.T, **style)
    left.set_title(f"{name}: optimal points")
    right.set(title="true front", **OBJECTIVES)
