import os
import subprocess

import pytest

from mocem import Optimizer, minimize

from helpers import is_gone, posix, soon
from models import SQUARE, Billed, assert_same, corner, first_time, seeded


@pytest.mark.parametrize("after", [0, 5, 11])
def test_one_slow_evaluation_holds_up_no_other(after, tmp_path):
    def waits_for_the_rest(x):
        if len(billed.calls()) >= after and first_time(tmp_path / "slow"):
            assert soon(lambda: len(billed.calls()) == 19)
        return corner(x)

    billed, options = (
        Billed(tmp_path / "calls", waits_for_the_rest),
        {**seeded(60), "max_evaluations": 20, "population": 20},
    )
    assert_same(minimize(billed, SQUARE, workers=2, **options), minimize(corner, SQUARE, **options))
    assert len(billed.calls()) == 20


@posix
@pytest.mark.parametrize("workers, vectorized", [(1, False), (2, False), (2, True)])
def test_a_timeout_ends_the_work_and_the_search_goes_on(workers, vectorized, tmp_path):
    first = Optimizer(SQUARE, **seeded(60)).ask()[3]

    def hangs(x):
        if (x == first).all():
            child = subprocess.Popen(["sleep", "600"], start_new_session=True)
            (tmp_path / "pids").write_text(f"{os.getpid()} {child.pid}")
            child.wait()
        return corner(x)

    with pytest.warns(RuntimeWarning, match="timeout of 2 s"):
        result = minimize(
            hangs, SQUARE, workers=workers, vectorized=vectorized, timeout=2, **seeded(60)
        )
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert_same(
            result,
            minimize(lambda x: None if (x == first).all() else corner(x), SQUARE, **seeded(60)),
        )
    assert soon(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()))
