import numpy as np
import pytest

from mocem import Optimizer, minimize
from mocem_opt.inputs.model_output import ModelOutput

from models import LINE, SQUARE, Recorded, corner, noisy_corner, schaffer, seeded


def test_a_warm_start(method):
    options = {"method": method, "variable_names": ["a", "b"], **seeded(600)}
    first = minimize(corner, SQUARE, **options)
    for x0 in first, first.x, first.to_frame()[["f0", "b", "a"]]:
        model = Recorded(corner)
        second = minimize(model, SQUARE, x0=x0, **options)
        np.testing.assert_array_equal(model.points[: len(first.x)], first.x)
        assert second.hypervolume([2, 2]) >= first.hypervolume([2, 2])


def test_a_warm_start_of_one_point_does_not_end_the_search(method):
    result = minimize(schaffer, LINE, x0=[1.0], method=method, **seeded(600))
    assert result.evaluations == 600
    assert np.ptp(result.x) > 1.8


def test_a_larger_budget_goes_on_from_where_the_run_ended(method, tmp_path):
    model = Recorded(corner)
    options = {"method": method, "seed": 0, "checkpoint": tmp_path / "run", "x0": [[0.5, 0.5]]}
    results = [minimize(model, SQUARE, max_evaluations=n, **options) for n in (150, 2500, 2501)]
    assert [each.evaluations for each in results] == [150, 2500, 2501] and len(model.points) == 2501
    assert results[1].hypervolume([2, 2]) > results[0].hypervolume([2, 2])
    with pytest.raises(ValueError, match="different max_evaluations"):
        minimize(model, SQUARE, max_evaluations=2000, **options)


@pytest.mark.parametrize("stop", [30, 170, 200])
def test_a_noisy_run_is_extended_from_any_stage(stop, tmp_path):
    options, used = {"replications": 2, "seed": 0, "checkpoint": tmp_path / "run"}, []
    optimizer = Optimizer(SQUARE, max_evaluations=200, **options)
    while optimizer.evaluations < stop and not optimizer.done:
        x, (seed,) = optimizer.ask(1), optimizer.seeds
        optimizer.tell(x[0], noisy_corner(x[0], seed))
        used.append(seed)

    def model(x, seed):
        used.append(seed)
        return noisy_corner(x, seed)

    for budget in 1000, 1001:
        result = minimize(model, SQUARE, max_evaluations=budget, **options)
        assert 950 < len(set(used)) == len(used) == result.evaluations <= budget
        assert len(result.standard_error) == len(result.x) > 3


def test_tell_shows_results_to_watchers_and_moves_on_even_if_one_fails():
    def watcher(accepted):
        seen.append(accepted.f)
        raise OSError("the disk is full")

    search, seen = Optimizer(SQUARE, maximize=True, population=4, seed=0)._search, []
    search.watchers.append(watcher)
    rows, x, _ = search.ask()
    output = ModelOutput(corner(x), x[:, :0])
    with pytest.raises(ValueError, match="pending"):
        search.tell(output, unasked_x=x)
    with pytest.raises(OSError):
        search.tell(output, rows=rows)
    assert np.array_equal(seen, [corner(x)]) and search.method_state.evaluations == 4
    assert not np.isin(search.ask().x, x).all()
