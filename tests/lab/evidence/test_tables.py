from pathlib import Path

import pandas as pd

from mocem_lab.evidence import tables
from mocem_lab.report.results_page import Outcome, write_index
from mocem_lab.runs.runner import Study


def test_a_shorter_time_counts_for_the_first_method():
    runs = pd.DataFrame({"problem": "P", "method": ["beta"] * 3 + ["original"] * 3})
    values = [1, 2, 3, 11, 12, 13]
    tested = tables.tests(runs.assign(hyperarea=values, seconds=values, size=values))
    assert list(tested["outcome"]) == ["No reject", "Reject", "No reject"]
    assert list(tested["A"]) == [0, 1, 0]


def test_tables_keep_text_as_text(tmp_path):
    tables.save(Study(1, out=tmp_path), "ledger", pd.DataFrame({"a_b": ["<script> 5% & $x"]}))
    write_index(tmp_path, Outcome(unfinished=["<script>"]))
    assert r"5\% \& \$x" in Path(tmp_path, "tables", "ledger.tex").read_text()
    assert "&lt;script&gt;" in (tmp_path / "index.html").read_text(encoding="utf-8")
