"""`mocem compare`: a reader's search on the paper's problems, with a page of its own."""

from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from mocem.atomic import write_text
from mocem_lab.evidence import own_method, tables
from mocem_lab.report.reproduce import check_is_free
from mocem_lab.report.results_page import render
from mocem_lab.runs import own_search
from mocem_lab.runs.runner import Study

HEADINGS = {
    "igd_plus": "IGD+",
    "size": "set size",
    "A": "chance that yours wins",
    "holm_p": "Holm p",
}


def compare(target: str, out: Path, parameters: dict[str, Any]) -> str:
    """Write compare.html and its table into `out`, and return the page's headline."""
    search, out = own_search.from_file(target), out.expanduser().resolve()
    check_is_free(out, ["compare.html", "tables/compare.csv", "tables/compare.tex"])
    study = Study(**parameters, out=out)
    print("Making the runs", flush=True)
    try:
        table = tables.save(study, "compare", own_method.compare(study, search))
    except BrokenExecutor:
        raise ChildProcessError(
            f"a worker died while it ran {search.name}; the finished runs are kept"
        ) from None
    page = render(
        "compare_page.html",
        target=target,
        study=study,
        headline=own_method.headline(table),
        overview=own_method.side_by_side(table).map(tables.as_text).reset_index(),
        measures=_for_reading(table, ["share", *own_method.MEANS]),
        tests=_for_reading(table.dropna(subset="yours_is"), ["t", "A", "holm_p"]),
        coloured=[own_method.BETTER, own_method.WORSE],
    )
    write_text(out / "compare.html", page)
    return own_method.headline(table)


def _for_reading(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Return some columns as text, under headings in words. A share gets its interval."""
    shown = table[["problem", "method", *columns]].map(tables.as_text)
    if "share" in columns:
        halves = table["share_interval"].map(lambda half: f" ± {half:.2g}" if half > 0 else "")
        shown["share"] += halves
    return shown.rename(columns=HEADINGS)
