from mocem_lab.beyond.problems import suite


def test_no_held_out_problem_is_in_the_suite():
    assert not set(suite.SUITE) & set(suite.HELD_OUT)
    assert (len(suite.SUITE), len(suite.HELD_OUT)) == (79, 18)
