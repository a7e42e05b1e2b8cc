import pytest

from anelastic.survey import parallel


def test_a_cluster_with_no_workers_is_reported_and_waited_for(monkeypatch):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    said = []
    with distributed.LocalCluster(
        n_workers=0, **settings, protocol="tcp", scheduler_kwargs={"dashboard": False}
    ) as cluster:
        monkeypatch.setattr(parallel, "_PATIENCE_SECONDS", 0.1)
        monkeypatch.setattr(parallel, "warn", lambda text: (said.append(text), cluster.scale(1)))
        options = parallel.ParallelOptions(scheduler=cluster.scheduler_address)
        assert list(parallel.ordered_map(abs, [-1, -2], 2, options)) == [1, 2]
    assert "has no workers; waiting" in said[0]
