import numpy as np
from numpy.testing import assert_allclose

from mocem import benchmarks


def test_layouts_move_the_optimum_and_keep_the_front():
    reflected = benchmarks.get("ZDT1", variables=4, layout="reflected")
    assert_allclose(reflected.evaluate([0.25, 1, 0, 1])[0], [[0.25, 0.5]])
    optimum = [0.25, *0.2 + 0.6 * (np.arange(1, 4) * 0.6180339887 % 1)]
    for layout in "shifted", "rotated":
        moved = benchmarks.get("ZDT1", variables=4, layout=layout)
        assert_allclose(moved.evaluate(optimum)[0], [[0.25, 0.5]])
        assert moved.evaluate([0.25, 0, 0, 0])[0][0, 1] > 2
    assert_allclose(benchmarks.rotation(9) @ benchmarks.rotation(9).T, np.eye(9), atol=1e-12)
