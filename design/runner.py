"""Random work in seeded chunks, with the same results on any number of workers.

A chunk's random stream depends only on the seed and on the chunk's place, and results come back in
that order. Fold them as they come and memory does not grow with the total.
"""

import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeAlias, TypeVar

import numpy as np

from design import checks
from design.errors import DesignError

__all__ = ["Advance", "checked_seed", "run_chunks", "run_grid"]

Result = TypeVar("Result")
Work: TypeAlias = Callable[[np.random.Generator, int], Result]  # a chunk's stream and its size
Advance: TypeAlias = Callable[[int, int], None]  # replicates done, replicates in all

CONNECT_SECONDS = 10


def checked_seed(seed: object) -> int:
    """The user's seed or, for None, a new one that the result should record."""
    return secrets.randbelow(2**31) if seed is None else checks.whole("seed", seed, at_least=0)


def run_chunks(
    work: Work[Result],
    total: int,
    *,
    seed: int | Sequence[int],
    chunk_size: int,
    workers: int | None = None,
    scheduler: str | None = None,
    threads: bool = False,
    progress: Advance | None = None,
) -> Iterator[Result]:
    """Yield `work(rng, count)` for each chunk of `total` replicates, in chunk order.

    The results depend on `seed` and `chunk_size`, so a caller keeps `chunk_size` constant. A list as
    the seed, such as [plan's seed, endpoint's number], gives streams independent of other lists'.

    `workers` is the number of cores, all by default; 1 runs in this process. Several workers are
    processes, so `work` must pickle and must return its warnings, or with `threads` they are threads,
    which suits compiled code that releases the GIL. `scheduler` is the address of a Dask cluster to
    use instead.
    """
    results = run_grid(
        [work],
        total,
        seed=seed,
        chunk_size=chunk_size,
        workers=workers,
        scheduler=scheduler,
        threads=threads,
        progress=progress,
    )
    return (result for _, result in results)


def run_grid(
    works: Sequence[Work[Result]],
    total: int,
    *,
    seed: int | Sequence[int],
    chunk_size: int,
    workers: int | None = None,
    scheduler: str | None = None,
    threads: bool = False,
    progress: Advance | None = None,
) -> Iterator[tuple[int, Result]]:
    """`run_chunks` for several works on one pool, yielding (place in `works`, a chunk's result).

    Every work gets the same streams, and so the results that it would give alone.
    """
    total = checks.whole("total", total, at_least=0)
    chunk_size = checks.whole("chunk_size", chunk_size, at_least=1)
    if workers is not None:
        workers = checks.whole("workers", workers, at_least=1)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise DesignError("scheduler", f"must be an address such as tcp://HOST:8786, not {scheduler!r}")
    starts = range(0, total, chunk_size)

    def chunks() -> Iterator[tuple[int, int, int]]:
        for place in range(len(works)):
            for number, start in enumerate(starts):
                yield place, number, min(chunk_size, total - start)

    def results() -> Iterator[tuple[int, Result]]:
        calls: Iterator[tuple[Any, ...]] = (
            (_run_chunk, (works[place], seed, number, count, threads), {})
            for place, number, count in chunks()
        )
        done = 0
        with (
            _pool(len(works) * len(starts), workers, scheduler, threads) as pool,
            closing(pool(calls)) as finished,
        ):
            for result, (place, _, count) in zip(finished, chunks(), strict=True):
                done += count
                if progress:
                    progress(done, total * len(works))
                yield place, result

    return results()


def _run_chunk(
    work: Work[Result], seed: int | Sequence[int], number: int, count: int, threads: bool
) -> Result:
    rng = np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(number,))))
    if threads:
        return work(rng, count)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # the last digits of a matrix product depend on how many threads share it
        return work(rng, count)


@contextmanager
def _pool(n_chunks: int, workers: int | None, scheduler: str | None, threads: bool) -> Iterator[Any]:
    import joblib

    if scheduler is None:
        cores = max(1, min(workers or joblib.cpu_count(), n_chunks))
        yield joblib.Parallel(cores, backend="threading" if threads else "loky", return_as="generator")
        return
    with _connect(scheduler) as client:
        with joblib.parallel_config(backend="dask", client=client):
            pool = joblib.Parallel(-1, return_as="generator")
        yield pool


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise DesignError("scheduler", "needs Dask: pip install 'sap-runner[cluster]'") from None
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DesignError(
            "scheduler", f"must be the address of a running Dask scheduler; {scheduler!r} gave: {error}"
        ) from None
