import pytest

from mocem_lab.beyond.problems import suite


@pytest.mark.parametrize(
    "name, x, objective, printed",
    [  # well-known designs
        ("clutch_brake", [70, 90, 1.5, 1000, 3], 0, 0.4705),
        ("coil_spring", [9, 1.223042, 0.283], 0, 2.6586),
        ("crashworthiness", [1] * 5, 0, 1661.71),
        ("dispatch", [0.1097, 0.2998, 0.5243, 1.0162, 0.5243], 0, 600.11),
        ("dispatch", [0.4061, 0.4591, 0.5379, 0.383, 0.5379], 1, 0.1942),
        ("four_bar_truss", [1, 2**0.5, 2**0.5, 1], 0, 1237.84),
        ("i_beam", [80, 50, 5, 5], 1, 0.005903),
        ("ship", [193.86, 32.31, 15.73, 11.71, 14, 0.681], 0, 8.377),
        ("speed_reducer", [3.5, 0.7, 17, 7.3, 7.7154, 3.3503, 5.2867], 0, 2994.4),
        ("pressure_vessel", [13, 7, 42.0984, 176.6366], 0, 6059.7),
        (
            "ten_bar_truss",
            [30.52, 0.1, 23.2, 15.22, 0.1, 0.551, 7.46, 21.04, 21.53, 0.1],
            0,
            5060.9,
        ),
    ],
)
def test_an_engineering_model_gives_a_known_design(name, x, objective, printed):
    f, violation = suite.build(name).evaluate(x)
    assert f[0, objective] == pytest.approx(printed, rel=2e-4)
    assert violation.sum() < 0.01
