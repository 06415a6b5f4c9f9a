import math

from mocem_lab.beyond import busy_workers


def test_the_busy_share_of_batches_is_bounded_by_their_size(monkeypatch):
    """40 evaluations come as a first batch of 6 and then batches of 2, for 16 workers."""
    monkeypatch.setattr(busy_workers, "LOG_SECONDS", (math.log(0.02), 0.1))
    shares = busy_workers.busy_share("batches, threads", 40, seed=0)
    assert 0 < shares["whole"] < 6 / 16 and 0 < shares["steady"] < 6 / 16
