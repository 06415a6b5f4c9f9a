"""Charts of the verdicts: the paper's cells against ours, and the readings against the paper."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

from mocem_lab.evidence import readings, verdicts
from mocem_lab.evidence.reading_study import ADOPTED
from mocem_lab.report.style import BLUE, GREEN, GREY, RED, legend_below, panels

LOOKS = {
    verdicts.MATCHES: (GREEN, "o"),
    verdicts.ABOVE: (BLUE, ">"),
    verdicts.BELOW: (RED, "<"),
    verdicts.ERRATUM: ("black", "x"),
}


def _dots(ax: Any, cells: pd.DataFrame, rows: list[str], title: str) -> None:
    """Our values with their intervals, each marked by its verdict."""
    for verdict, (colour, marker) in LOOKS.items():
        if len(part := cells[cells["verdict"] == verdict]):
            ours, places = part["ours"].astype(float), part["item"].map(rows.index)
            ax.hlines(places, part["low"], part["high"], color=colour)
            ax.plot(ours, places, marker, color=colour, markersize=5, label=verdict)
    ax.set_yticks(range(len(rows)), rows, fontsize=8)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.set_title(title, size="medium")
    ax.grid(axis="y", color="0.93")
    ax.set_axisbelow(True)


def paper_against_ours() -> None:
    """Every number of Tables 1 to 4 that can be compared."""
    cells, ours = verdicts.cells(), ["ours", "low", "high"]
    figure = plt.figure(figsize=(10.5, 7.6), dpi=90, layout="constrained")
    grid = figure.add_gridspec(2, height_ratios=[2, 1.1])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    rows = cells.query("kind == 'set size'")["item"].tolist()
    kinds = ["hyperarea", "set size", "epsilon"]
    for ax, kind in zip(upper.subplots(1, 3, sharey=True), kinds, strict=True):
        part = cells[cells["kind"] == kind]
        values, paper = part[ours].astype(float), part["paper"].astype(float)
        if kind == "hyperarea":
            _dots(ax, part.assign(**values.sub(paper, axis=0)), rows, "share of the hyperarea")
            ax.axvspan(-verdicts.SHARE_MARGIN, verdicts.SHARE_MARGIN, color=GREY, zorder=0)
            ax.set_xlabel("ours − the paper's")
        else:
            _dots(ax, part.assign(**values.div(paper, axis=0)), rows, kind)
            ax.axvspan(1 / verdicts.FACTOR, verdicts.FACTOR, color=GREY, zorder=0)
            ax.set(xscale="log", xlabel="ours / the paper's")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.set_xticks([], minor=True)
    tests, axes = cells.query("kind == 't'"), lower.subplots(1, 2, sharey=True)
    measures = {"hyperarea": "hyperarea", "size": "set size"}
    for ax, (measure, title) in zip(axes, measures.items(), strict=True):
        part = tests[tests["item"].str.endswith(measure)]
        part = part.assign(item=part["item"].str.split().str[0])
        ax.plot(part["paper"], range(len(part)), "|", color="0.45", ms=11, mew=3, label="the paper")
        _dots(ax, part, part["item"].tolist(), f"t-test of the {title}")
        ax.axvline(0, color=GREY, zorder=0)
        ax.set(xscale="symlog", xlim=(-700, 700), xlabel="t; positive favours beta")
        ax.set_xticks([-100, -10, 0, 10, 100], ["−100", "−10", "0", "10", "100"])
    legend_below(axes)


def readings_against_the_paper() -> None:
    """Each reading's two main misfits on the choosing half. The paper is at the lower left."""
    table, (ax,) = readings.screened(), panels(size=(6.5, 4))
    groups = {
        "other readings": (table[~table["fits_well"]], GREY, ".", 6),
        "well-fitting": (table[table["fits_well"]], BLUE, "o", 4),
        "adopted": (table.loc[[ADOPTED]], RED, "*", 13),
    }
    for label, (part, colour, marker, size) in groups.items():
        ax.plot(part["sizes"], part["hyperareas"], marker, color=colour, ms=size, label=label)
    ax.plot(1, 0, "kD", label="the paper", clip_on=False)
    ax.set(xscale="log", xlabel="set sizes: off by a factor of", ylabel="shares: off by")
    ax.set_xticks([1, 1.5, 2, 3, 5, 10], ["1", "1.5", "2", "3", "5", "10"])
    ax.set_xticks([], minor=True)
    legend_below([ax])
