from mocem_lab.beyond.problems import suite


def test_a_third_of_the_problems_is_held_out():
    assert not set(suite.SUITE) & set(suite.HELD_OUT)
    assert (len(suite.SUITE), len(suite.HELD_OUT)) == (53, 26)
