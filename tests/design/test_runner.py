import socket
import sys
import weakref

import numpy as np
import pytest

from design.errors import DesignError
from design.runner import checked_seed, run_chunks, run_grid
from tests.design import dask_cluster

cluster = dask_cluster.cluster


def draw(rng, count):
    return rng.random(count).tolist()


def draws(total=23, *, seed=7, **where):
    return list(run_chunks(draw, total, seed=seed, chunk_size=5, **where))


def test_each_chunk_has_its_own_child_of_the_seed():
    children = np.random.SeedSequence(7).spawn(5)
    expected = [
        draw(np.random.default_rng(child), n) for child, n in zip(children, [5, 5, 5, 5, 3], strict=True)
    ]
    assert draws(workers=1) == expected


@pytest.mark.parametrize("where", [{"workers": 3, "threads": True}, {"workers": 2}, {"threads": True}])
def test_results_do_not_depend_on_the_workers(where):
    def work(rng, count):  # local, so that it is sent by value
        return rng.random(count).tolist()

    assert list(run_chunks(work, 23, seed=7, chunk_size=5, **where)) == draws(workers=1)


def test_a_cluster_gives_the_same_results(cluster):
    assert draws(scheduler=cluster) == draws(workers=1)


def test_a_longer_run_extends_a_shorter_one():
    assert draws(40, workers=1)[:4] == draws(20, workers=1)


def test_lists_as_seeds_give_different_streams():
    assert draws(seed=[7, 1], workers=1) != draws(seed=[7, 2], workers=1)


def test_each_work_of_a_grid_gives_what_it_would_alone():
    seen = []
    results = run_grid(
        [draw, draw], 7, seed=7, chunk_size=5, workers=2, threads=True, progress=lambda *n: seen.append(n)
    )
    assert list(results) == [(place, chunk) for place in (0, 1) for chunk in draws(7, workers=1)]
    assert seen == [(5, 14), (7, 14), (12, 14), (14, 14)]


def test_nothing_to_do_yields_nothing():
    assert draws(0) == []


def test_results_are_made_as_needed_and_not_kept():
    made = []

    def work(rng, count):
        result = rng.random(count)
        made.append(weakref.ref(result))
        return result

    for _ in run_chunks(work, 100, seed=1, chunk_size=1, workers=1, threads=True):
        assert sum(result() is not None for result in made) <= 2
    assert len(made) == 100


def test_an_error_in_the_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run_chunks(lambda rng, count: 1 / 0, 10, seed=1, chunk_size=2, workers=2, threads=True))


@pytest.mark.parametrize("bad", [{"workers": 0}, {"workers": 1.5}, {"scheduler": ""}, {"scheduler": 8786}])
def test_bad_arguments_are_named_before_any_work(bad):
    with pytest.raises(DesignError, match=f"^{next(iter(bad))} must be"):
        run_chunks(draw, 10, seed=1, chunk_size=5, **bad)


def test_without_dask_the_error_says_what_to_install(cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(DesignError, match=r"sap-runner\[cluster\]"):
        draws(scheduler=cluster)


def test_an_address_with_no_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("design.runner.CONNECT_SECONDS", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(DesignError, match="scheduler must be the address of a running Dask scheduler"):
            draws(scheduler=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")


def test_a_seed_is_kept_checked_or_drawn():
    assert checked_seed(2**70 + 1) == 2**70 + 1
    assert len({checked_seed(None) for _ in range(5)}) > 1
    with pytest.raises(DesignError, match="seed must be a number at least 0"):
        checked_seed(-1)
