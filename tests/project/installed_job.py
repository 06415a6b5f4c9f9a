"""What `make test-install` asks of an installed mocem, in a folder outside the checkout."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import optuna
from distributed import Client, LocalCluster
from joblib import parallel_config

import mocem


def model(x):
    return x[0] ** 2, (x[0] - 2) ** 2


def solve(**options):
    return mocem.minimize(model, [(-5, 5)], max_evaluations=100, seed=1, **options).f.tolist()


def check_the_optimiser():
    alone = solve()
    assert solve(workers=2, timeout=60, checkpoint="run.npz", log="run.csv") == alone
    assert len(mocem.Optimizer([(-5, 5)], known="run.csv").result().f) == len(alone)
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster), parallel_config("dask"):
        assert solve(workers=2) == alone
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(directions=["minimize"] * 2, sampler=mocem.OptunaSampler(seed=1))
    study.optimize(lambda trial: model([trial.suggest_float("x", -5, 5)]), 30)
    assert len(study.best_trials) > 5


if __name__ == "__main__":
    assert "site-packages" in mocem.__file__
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.chdir(folder)
        command = [sys.executable, "-m", "mocem", "reproduce", "--runs", "2"]
        finished = subprocess.run(command, stderr=subprocess.PIPE, text=True)
        # An older library may answer differently with only a warning, so ours must cause none.
        has_warned = re.search(r"site-packages.mocem.*Warning", finished.stderr)
        assert finished.returncode == 0 and not has_warned, finished.stderr
        assert Path("out", "figures", "figure6.png").stat().st_size > 10_000
        check_the_optimiser()
    print("The installed package works.")
