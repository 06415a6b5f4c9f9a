from mocem_lab.evidence import (
    side_by_side,
    stored,
    summary,
)


def test_the_tables_show_the_papers_digits_and_the_control():
    shares = side_by_side.one_measure(side_by_side.stored_only(1), 1, "share")
    assert shares.loc[("MOP1", "beta"), "paper: hyperarea"] == "8.006 of 14.132"
    blind = summary.of_runs(stored.runs_of_the_tables())["share"]
    assert shares.loc[("MOP6", "beta"), "uniform: share"].startswith(
        f"{blind['MOP6', 'uniform']:.4f} ±"
    )
    table3 = side_by_side.stored_only(3)
    assert side_by_side.one_measure(table3, 3, "seconds").loc["MOP-C1", "paper"] == "7.330"
    assert side_by_side.one_measure(table3, 3, "epsilon").loc["MOP-C1", "paper"] == "under 0.001"
    assert len(side_by_side.t_tests(side_by_side.stored_only(2))) == 24
