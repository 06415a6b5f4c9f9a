import numpy as np
import pytest

from mocem.paper import fast, ranking

F = np.array([[1.0, 3], [2, 2], [2, 2], [4, 4], [5, 5]])


def test_the_twins_run_while_nothing_is_edited(recwarn):
    assert fast.edited_sorts() == []
    assert fast.efficient_sort(F, 0).tolist() == [0, 0, 0, 1, 1]  # the printed sort ends with 2
    assert fast.count_dominators(F, 2).tolist() == [0, 0, 0, 3, 3] and not recwarn


@pytest.mark.parametrize("name", ["count_dominators", "efficient_sort"])
@pytest.mark.parametrize(
    "dominates",
    [
        lambda a, b: all(np.less_equal(a, b)),  # a copy dominates
        lambda a, b: all(np.less(a, b)),  # a tie in one objective does not
        lambda a, b: ranking.dominates(np.round(a, 9), np.round(b, 9)),
    ],
)
def test_an_edit_that_shows_only_on_ties_is_noticed_and_run(name, dominates, monkeypatch):
    printed, arguments = getattr(ranking, name), [2] * (name == "count_dominators")

    def edited(*given):
        return printed(*given, dominates=dominates)

    monkeypatch.setattr(ranking, name, edited)
    assert fast.edited_sorts() == [name]
    with pytest.warns(fast.EditedSort, match=name):
        assert getattr(fast, name)(F, *arguments).tolist() == edited(F, *arguments).tolist()
