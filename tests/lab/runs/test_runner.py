from pandas.testing import assert_frame_equal

from mocem_lab.runs.runner import Study

from helpers import TWO_EXPERIMENTS, measures


def test_results_do_not_depend_on_workers_or_back_end():
    from distributed import LocalCluster

    alone = measures(Study(3, workers=1))
    assert alone["hyperarea"].nunique() == 6
    assert_frame_equal(alone, measures(Study(3, workers=2)))
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **options) as cluster:
        assert_frame_equal(alone, measures(Study(3, scheduler=cluster.scheduler_address)))
        assert cluster.scheduler.n_tasks > 0


def test_more_runs_add_only_the_new_ones(tmp_path):
    assert Study(2, workers=1, out=tmp_path).perform(TWO_EXPERIMENTS) == 4
    assert Study(3, workers=1, out=tmp_path).perform(TWO_EXPERIMENTS) == 2
    assert len(Study(1, workers=1, out=tmp_path).measure(TWO_EXPERIMENTS)) == 2
