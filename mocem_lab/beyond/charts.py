"""Charts of results that the paper has no figure for."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mocem_lab.beyond import coco, comparison, peers
from mocem_lab.beyond.problems import engineering, suite
from mocem_lab.beyond.solvers import MILESTONES
from mocem_lab.evidence import stored, tables
from mocem_lab.report.style import BLUE, GREEN, ORANGE, legend_below, look, panels


def shares_by_layout(runs: pd.DataFrame) -> None:
    """Mean share of the true hyperarea, for each layout of ZDT1 and each method."""
    means = tables.with_share(runs).pivot_table("share", "problem", "method", sort=False)
    (ax,) = panels(size=(9, 3.4))
    for place, (method, values) in enumerate(means.items()):
        style = {key: value for key, value in look(method).items() if key != "marker"}
        bars = ax.bar(np.arange(len(means)) + 0.18 * (place - 2), values, 0.17, **style)
        ax.bar_label(bars, fmt="%.2f", fontsize=8)
    ax.set_xticks(range(len(means)), means.index)
    ax.set(ylabel="share of the true hyperarea", ylim=(0, 1.1))
    legend_below([ax])


def gap_ratios(runs: pd.DataFrame) -> None:
    """The mixture's median gap over the best peer's, problem by problem."""
    axes = panels(2, size=(4.8, 11), sharex=True)
    sets = {"the suite": suite.SUITE, "held out during design": suite.HELD_OUT}
    for ax, (title, problems) in zip(axes, sets.items(), strict=True):
        ratio = comparison.standings(runs, problems)["ratio"].sort_values(ascending=False)
        colours = np.where(ratio < 1, look("mixture")["color"], "black")
        ax.barh(ratio.index, ratio - 1, 0.01 * len(ratio), left=1, color=colours)
        ax.axvline(1, color="black", linewidth=0.8)
        ax.set(xscale="log", title=title, xlabel="mixture's gap / best peer's (under 1 is a win)")
        ax.tick_params(axis="y", labelsize=8)
        ax.margins(y=0.01)


def _median_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Each solver's median gap, with a row per problem and budget."""
    gaps = runs.groupby(["problem", "budget", "method"], sort=False)["gap"].median().reset_index()
    # A peer is shown with the better of its two populations, for each problem and budget.
    gaps["method"] = gaps["method"].str.removesuffix(" 20")
    return gaps.pivot_table("gap", ["problem", "budget"], "method", "min")


def against_the_peers() -> None:
    """The README's chart: the hypervolume that each solver reaches, against its evaluations."""
    runs = comparison.all_budgets(stored.results("comparison"), stored.results("short_budget"))
    reached = 1 - _median_gaps(runs).loc[list(suite.HELD_OUT)].groupby("budget").median()
    reached = reached.dropna(subset="enhanced")  # two more budgets were tried for the mixture alone
    (ax,) = panels(size=(7.5, 3.4))
    for method in "mixture", *peers.PEERS, "TPE", "enhanced":
        label = {"enhanced": "Algorithm 11, as we read it", "mixture": "mocem.minimize"}.get(method)
        ax.semilogx(reached[method].dropna(), **look(method) | {"label": label or method})
    ax.set(xlabel="evaluations", ylabel="share of the best known hypervolume", ylim=(0, 1.02))
    ax.set_xticks(ticks := [50, 200, 1_000, 5_000, 15_000], map("{:,}".format, ticks))
    ax.set_xticks([], minor=True)
    ax.figure.legend(loc="outside right center")


def gap_by_budget(runs: pd.DataFrame) -> None:
    """The median over the held-out problems of each solver's median gap, against the budget."""
    gaps = _median_gaps(runs)
    models = [name for name in suite.HELD_OUT if name in engineering.NAMES]
    others = [name for name in suite.HELD_OUT if name not in models]
    axes = panels(2, size=(5, 4))
    sets = {"engineering models": models, "test functions": others}
    for ax, (title, problems) in zip(axes, sets.items(), strict=True):
        middle = gaps.loc[problems].groupby("budget").median()
        for method in [*comparison.OURS, *peers.PEERS, "TPE"]:
            ax.loglog(middle[method].dropna(), **look(method))
        ax.set(title=f"{len(problems)} held-out {title}", xlabel="budget", ylabel="gap")
        ax.set_xticks(ticks := [50, 200, 1_000, 5_000, 15_000], map("{:,}".format, ticks))
        ax.set_xticks([], minor=True)
    legend_below(axes)


def against_the_record(results: pd.DataFrame) -> None:
    """The gap along one run on COCO's functions, at their median, and its ratio to the record's."""
    left, right = axes = panels(2, size=(5, 4))
    in_10 = results.query("variables == 10").set_index(["method", "budget"]).sort_index()
    longest = max(coco.STOPS)
    shown = {"mixture": 15_000, **dict.fromkeys(peers.PEERS, 15_000), "record": longest}
    for method, budget in shown.items():
        gaps = in_10.loc[method, budget].filter(like="gap ").median()
        left.loglog(coco.STOPS, gaps, **look(method))
    left.set(title="10 variables", xlabel="evaluations", ylabel="gap", xlim=(None, 20_000))
    ratios = coco.ratios(results).query("method == 'mixture' and budget == 15_000")
    medians = ratios.groupby("variables").median().dropna(axis=1)
    for (variables, line), dashes in zip(medians.iterrows(), [":", "-", "--"], strict=True):
        right.loglog(line, dashes, color=look("mixture")["color"])
        below_its_dip = line.idxmin(), 0.97 * line.min()
        right.annotate(f"{variables} variables", below_its_dip, ha="center", va="top")
    right.axhline(1, color=look("record")["color"])
    right.set(title="the mixture in each size", xlabel="evaluations", ylim=(0.22, None))
    right.set_ylabel("its gap / the record's")
    right.set_yticks(ticks := [0.3, 0.5, 0.7, 1, 1.5], map(str, ticks))
    right.set_yticks([], minor=True)
    legend_below(axes)


def convergence(runs: pd.DataFrame, problems: Sequence[str]) -> None:
    """The median gap against evaluations, with the quartiles as a band."""
    axes = panels(3, len(problems) // 3, size=(3.4, 2.7), sharex=True)
    columns = [f"gap {stop}" for stop in MILESTONES[:-1]] + ["gap"]
    for ax, problem in zip(axes, problems, strict=True):
        for method, group in runs[runs["problem"] == problem].groupby("method", sort=False):
            low, middle, high = group[columns].quantile([0.25, 0.5, 0.75]).to_numpy()
            ax.loglog(
                MILESTONES, middle, markersize=6 if method in peers.PEERS else 3, **look(method)
            )
            ax.fill_between(MILESTONES, low, high, color=look(method)["color"], alpha=0.15, lw=0)
        ax.set(title=problem, xlabel="evaluations", ylabel="gap")
        ax.set_xticks([], minor=True)
        if np.ptp(np.log10(ax.get_ylim())) > 2:  # the powers of ten are enough
            ax.set_yticks([], minor=True)
    legend_below(axes)


def by_size(runs: pd.DataFrame, column: str, across: str, up: str) -> None:
    """Medians against the size in the problems' names, as in "DTLZ2 K=5"; a panel per family."""
    names = runs["problem"].str.extract(r"(?P<family>.*) \w=(?P<size>\d+)")
    runs = runs.assign(family=names["family"], size=names["size"].astype(int))
    families = runs.groupby("family", sort=False)
    axes = panels(len(families), size=(10 / len(families), 3.5), sharey=True)
    for ax, (family, group) in zip(axes, families, strict=True):
        middle = group.pivot_table(column, "size", "method", "median", sort=False)
        for method in group["method"].unique():
            ax.loglog(middle[method], **look(method))
        ax.set(title=family, xlabel=across)
        ax.set_xticks(middle.index, middle.index)
        ax.set_xticks([], minor=True)
    axes[0].set_ylabel(up)
    legend_below(axes)


def sorting(table: pd.DataFrame) -> None:
    """Seconds and comparisons against points, on an Elite, for the fewest and most objectives."""
    axes = panels(2, 2, size=(4.5, 2.9), sharex=True, sharey="row")
    ends = table["objectives"].min(), table["objectives"].max()
    cases = [(measure, count) for measure in ("comparisons", "seconds") for count in ends]
    styles = [(ORANGE, "x-"), (BLUE, "+-"), (GREEN, "^--"), ("black", "o-")]
    for ax, (measure, count) in zip(axes, cases, strict=True):
        part = table[(table["cloud"] == "elite") & (table["objectives"] == count)]
        for (name, rows), (colour, line) in zip(
            part.groupby("sort", sort=False), styles, strict=True
        ):
            ax.loglog(rows["points"], rows[measure], line, color=colour, label=name)
        ax.set(title=f"{count} objectives", xlabel="points", ylabel=measure)
        ax.set_xticks(part["points"].unique(), part["points"].unique())
        ax.set_xticks([], minor=True)
    legend_below(axes)
