import os
import threading

import pytest
from joblib import parallel_config
from joblib.parallel import LokyBackend

from mocem import minimize

from models import SQUARE, assert_same, corner, seeded


class OwnBackEnd(LokyBackend):
    pass


@pytest.mark.parametrize("back_end", ["loky", "multiprocessing", "threading", "sequential", "own"])
def test_workers_under_any_back_end(back_end, tmp_path):
    def where(x):
        (tmp_path / f"{os.getpid()} {threading.get_ident()}").touch()
        return corner(x)

    with parallel_config(backend=OwnBackEnd() if back_end == "own" else back_end):
        assert_same(
            minimize(where, SQUARE, workers=2, **seeded(60)), minimize(corner, SQUARE, **seeded(60))
        )
    ran_here = (tmp_path / f"{os.getpid()} {threading.get_ident()}").exists()
    assert ran_here == (back_end == "sequential")


def test_workers_on_a_dask_cluster_with_one_core():
    from distributed import Client, LocalCluster, get_worker

    def on_a_worker(x):
        return get_worker() and [x[0], -x[0]]

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster), parallel_config("dask"):
        remote = minimize(on_a_worker, SQUARE, workers=2, **seeded(60))
    assert_same(remote, minimize(lambda x: [x[0], -x[0]], SQUARE, **seeded(60)))
