from numpy.testing import assert_array_equal

from mocem import Optimizer, minimize

from helpers import run_python
from models import SQUARE, assert_same, corner, seeded


def test_ask_save_load_in_a_new_process_and_tell(method, tmp_path):
    options = {"method": method, "max_evaluations": 1500, "seed": 2}
    optimizer, path = Optimizer(SQUARE, **options), str(tmp_path / "run")
    for _ in range(3):
        optimizer.tell(optimizer.ask(), corner(optimizer.ask()))
    asked = optimizer.ask()
    optimizer.save(path)
    status = run_python(f"""
import mocem, models, numpy
optimizer, x = mocem.Optimizer.load({path!r}), numpy.array({asked.tolist()})
while len(x):
    optimizer.tell(x, models.corner(x))
    x = optimizer.ask()
optimizer.save({path!r})""")
    assert status == 0
    assert_same(Optimizer.load(path).result(), minimize(corner, SQUARE, **options))


def test_a_few_rows_are_asked_and_everything_told_is_in_the_result(method):
    optimizer = Optimizer(SQUARE, method=method, **seeded(100))
    x = optimizer.ask(3)
    assert_array_equal(x, optimizer.ask()[:3])
    optimizer.tell(x, [[0, 2], [1, 1], [2, 0]])
    assert_array_equal(optimizer.result().x, x)
    assert optimizer.result().history["evaluations"].iloc[-1] == 3
