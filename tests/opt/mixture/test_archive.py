from numpy.testing import assert_allclose

from mocem_opt.mixture import archive

from helpers import points


def test_gain_is_the_area_that_a_point_adds():
    kept, front = archive.Archive(), points([[0, 1], [1, 0]])
    archive.add(kept, front, 100)
    gains = archive.gain(kept, front, points([[0.5, 0.2], [1, 1], [0, 1], [-0.5, 1]]))
    assert_allclose(gains, [0.4, 0, 0, 0.05])
    assert_allclose(kept.gaps, [1, 0])
