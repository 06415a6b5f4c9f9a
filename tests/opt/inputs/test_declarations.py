import numpy as np
import pytest

from mocem import Choice, Integer, Optimizer, Problem, Real, minimize

from helpers import never
from models import Recorded, seeded


def tried(entry, budget=1000, **options):
    model = Recorded(lambda x: [0, 0])
    minimize(model, [entry], **seeded(budget), **options)
    return sorted(x[0] for x in model.points)


@pytest.mark.parametrize(
    "entry, values",
    [
        (Real(0, 1, step=0.1), [n / 10 for n in range(11)]),
        (Real(0, 0.3, step=0.1), [0, 0.1, 0.2, 0.3]),
        (Real(0, 1, step=np.float32(0.3)), [0, 0.3, 0.6, 0.9]),
        (Real(-0.25, 0.1, step=0.1), [-0.25, -0.15, -0.05, 0.05]),
        (Real(1e6 + 0.1, 1e6 + 0.4, step=0.1), [1000000.1, 1000000.2, 1000000.3, 1000000.4]),
        (Real(1e-9, 4e-9, step=1e-9, log=True), [1e-9, 2e-9, 3e-9, 4e-9]),
        (Real(0, 1, step=1), [0, 1]),
        (Real(2, 2, log=True, step=5), [2]),
        (Integer(-3, 5, step=3), [-3, 0, 3]),
        (Integer(1, 64, log=True), list(range(1, 65))),
        (range(2, 6, 2), [2, 4]),
        (range(9, 0, -4), [1, 5, 9]),
        (Choice([8, 0.5, -2]), [-2, 0.5, 8]),
        (Choice(np.float32([0.1, 0.2])), [0.1, 0.2]),
        (Choice([np.inf, 1]), [1, np.inf]),
        (Choice(word for word in ["b", "a"]), ["a", "b"]),
        (Choice(["only"]), ["only"]),
    ],
)
def test_a_variable_takes_just_its_values_and_each_once(entry, values, method):
    assert tried(entry, method=method) == values


@pytest.mark.parametrize(
    "entry, fault",
    [
        (Real(1, 0), "above high"),
        (Real(0, np.inf), "high must be a number"),
        (Real("a", 1), "low must be a number"),
        (Real(0, 1, log=True), "log scale needs a low above 0"),
        (Real(1, 2, log="yes"), "log must be True or False"),
        (Real(0, 1, step=0), "step must be above 0"),
        (Real(0, 1, step=1.01), "does not fit"),
        (Real(0, 1, step=9e-13), "too fine"),
        (Integer(0.5, 3), "low must be a whole number"),
        (Integer(0, 3, step=0.5), "step must be a whole number"),
        (Integer(0, 3, log=True), "log scale"),
        (range(3, 3), "is empty"),
        (Choice([]), "from 1 to 10,000 options"),
        (Choice(range(10**12)), "from 1 to 10,000 options"),
        (Choice("water"), "must be a list"),
        (Choice(["a", "b", "a"]), "'a' and 'a' are the same"),
        (Choice([1, "1"]), "1 and '1' are the same, or would look so"),
        (Choice([2, 2.0]), "2 and 2.0 are the same"),
        (Choice([0.3, 0.1 + 0.2]), "would look so"),
        (["Al-6061", "Ti-64"], "mocem.Choice"),
        (Real, "no .low, high. pair"),
        (Choice([1, np.nan]), "NaN cannot be an option"),
        (["oak", "ash"], r"write mocem.Choice\(\['oak', 'ash'\]\)"),
    ],
)
def test_a_bad_declaration_names_its_variable(entry, fault):
    for start in Optimizer, lambda bounds: Problem(never, bounds):
        with pytest.raises(ValueError, match=rf"variable 1 \(depth\).*{fault}"):
            start({"width": (0, 1), "depth": entry})


def test_the_finest_step_and_the_most_options_are_accepted():
    assert len(Optimizer([Real(0, 1, step=1e-12), Choice(range(10_000))]).ask()) == 20
    with pytest.raises(ValueError, match="options must be.*10,000, not 10002"):
        Optimizer([Choice(["a", "b"]), Choice(range(10_000))])


def test_a_lone_declaration_and_a_clash_with_integrality_are_explained():
    with pytest.raises(ValueError, match=r"write \[Real"):
        Optimizer(Real(0, 1))
    with pytest.raises(ValueError, match=r"\(x0\) is a mocem.Real.*mocem.Integer"):
        Optimizer([Real(0, 9)], integrality=True)


def test_a_checkpoint_keeps_the_declarations_and_knows_other_ones(tmp_path):
    options = ["NA", "=x", "Größe", None, True, 2.5, (64, ("a", 1))]
    bounds = [Real(1, 9, log=True), Integer(0, 8, step=2), Choice(options), (0, 1)]
    first = Optimizer(bounds, checkpoint=tmp_path / "run", seed=0)
    asked = first.ask().tolist()
    first.tell(asked[0], [1, 2])
    assert Optimizer.load(tmp_path / "run").ask().tolist() == asked[1:]
    assert {repr(x[2]) for x in asked} == set(map(repr, options))
    for other in [Real(1, 9), *bounds[1:]], [*bounds[:2], Choice(options[1:]), (0, 1)]:
        with pytest.raises(ValueError, match="different bounds"):
            Optimizer(other, checkpoint=tmp_path / "run", seed=0)


def test_any_object_is_an_option_but_not_in_a_checkpoint(tmp_path):
    bounds = {"kind": Choice([np.sin, np.cos]), "angle": (0, 1)}
    result = minimize(lambda x: x[0](x[1]), bounds, log=tmp_path / "log", **seeded(40))
    assert result.x[0, 0] is np.sin
    assert Optimizer(bounds, known=tmp_path / "log").result().x.tolist() == result.x.tolist()
    with pytest.raises(ValueError, match="cannot keep the option.*of kind"):
        minimize(never, bounds, checkpoint=tmp_path / "run")
    with pytest.raises(ValueError, match="would look so in a log"):
        minimize(never, [Choice([lambda: 1, lambda: 2])], log=tmp_path / "other")
