"""Runs batches on any executor, with bounded work in flight, and returns their results in order."""

import os
import secrets
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

from borelforest.analytic._arguments import shown
from borelforest.sampler._block import Batch

Result = TypeVar("Result")

_HALOES_IN_FLIGHT = 40_000_000
_REMEMBERED_RUNS = 4
# In a worker process: the work of its latest runs, so that an algorithm's tables are sent only once.
_remembered: dict[str, Callable[[Batch], Any]] = {}


def results_in_order(
    work: Callable[[Batch], Result], batches: Iterable[Batch], executor: Executor | None
) -> Generator[Result, None, None]:
    """`work(batch)` for each batch. Closing the generator cancels what has not started."""
    if executor is None:
        yield from map(work, batches)
        return
    if not callable(getattr(executor, "submit", None)):
        raise ValueError(f"executor must be a concurrent.futures executor, not {shown(executor)}")
    run, window = secrets.token_hex(8), 2 * _worker_count(executor) + 1
    pending: deque[tuple[Batch, Future[Any]]] = deque()

    def submit(batch: Batch, send_work: bool) -> Future[Any]:
        if isinstance(executor, ThreadPoolExecutor):
            return executor.submit(work, batch)
        return executor.submit(_run_remembered, run, batch, work if send_work else None)

    def take_oldest() -> Result:
        batch, future = pending[0]
        if (result := future.result()) is None:  # It met a worker that is new to this run.
            result = submit(batch, send_work=True).result()
        pending.popleft()
        return result  # type: ignore[no-any-return]

    try:
        for index, batch in enumerate(batches):
            pending.append((batch, submit(batch, send_work=index < window // 2)))
            while len(pending) >= window or (
                len(pending) > 1 and sum(waiting.haloes for waiting, _ in pending) > _HALOES_IN_FLIGHT
            ):
                yield take_oldest()
        while pending:
            yield take_oldest()
    finally:
        for _, future in pending:
            future.cancel()


def _run_remembered(run: str, batch: Batch, work: Callable[[Batch], Any] | None) -> Any:
    if work is not None:
        _remembered[run] = work
        for old in list(_remembered)[:-_REMEMBERED_RUNS]:
            _remembered.pop(old, None)
    work = work or _remembered.get(run)
    return None if work is None else work(batch)


def _worker_count(executor: Executor) -> int:
    """`concurrent.futures` has no public way to ask, so this is a best guess. It affects speed only."""
    client = getattr(executor, "_client", executor)
    workers = sum(client.nthreads().values()) if hasattr(client, "nthreads") else 0
    return workers or getattr(executor, "_max_workers", 0) or os.cpu_count() or 1
