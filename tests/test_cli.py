import pytest

from mocem.cli import main


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["09_more"], "02_beta"),
        (["--runz", "3"], "--runz"),
        (["--runs", "0"], "runs"),
        (["--runs", "many"], "many"),
        (["--seed", "-1"], "seed"),
        (["--workers", "0"], "workers"),
        (["--scheduler", "nonsense://"], "scheduler"),
    ],
)
def test_a_bad_argument_gets_one_line_before_any_work(arguments, cause, tmp_path, capsys):
    try:
        status = main(["reproduce", *arguments, "--out", str(tmp_path / "out")])
    except SystemExit as stop:
        status = stop.code
    (line,) = capsys.readouterr().err.splitlines()
    assert (status, cause in line) == (2, True)
    assert not (tmp_path / "out").exists()
