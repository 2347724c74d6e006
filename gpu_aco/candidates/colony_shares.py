"""Builds a process's transfer graph, and gives its share of a wave's colonies to its GPU or its CPU."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.candidates.colony_batches import Batch, BatchResult, Wave, search_in_batches
from gpu_aco.colony.backend import Map
from gpu_aco.colony.graph_build import GraphInputs, build_transfer_graph
from gpu_aco.colony.params import ColonyParams
from gpu_aco.colony.segments import TimeSpan
from gpu_aco.execution.auto import AutoBackend
from gpu_aco.execution.backends import fault_of
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import WorkerContext
from gpu_aco.model.arrays import Records

_TIMED_PER_THREAD = 256  # riders on whom the CPU is timed, at least, if they are no more than half


class View(NamedTuple):
    """What a wave is made from. The routes change little from one to the next, unlike the graph."""

    stops: Records
    vehicles: Records
    riders: Records  # of all the shares
    horizon: float
    span: TimeSpan
    params: ColonyParams
    seed: int
    max_transfers: int
    deadline: Deadline


class Outcome(NamedTuple):
    results: list[BatchResult]  # after a fault, the CPU's under `auto`, and none under `cupy`
    fault: str | None = None  # of the device


def search_on_worker(context: WorkerContext, view: View, share: Batch) -> Outcome:
    """A worker gets one task for all its threads, so its device gets the graph once, and large batches."""
    with ThreadPoolExecutor(context.threads) as pool:
        return search_share(context, view, share, pool.map)


def search_share(context: WorkerContext, view: View, share: Batch, spread: Map) -> Outcome:
    """A search changes nothing that it is given, so the CPU can start again where a device has failed."""
    backend, wave = context.backend, _wave_on(context, view, spread)
    search = _search_on_the_faster if isinstance(backend, AutoBackend) else search_in_batches
    try:
        return Outcome(search(context, wave, share, spread))
    except Exception as error:
        if not (fault := fault_of(backend, error)):
            raise
    if not isinstance(backend, AutoBackend):
        return Outcome([], fault)
    backend.failed = True
    return Outcome(search(context, wave, share, spread), fault)


def _wave_on(context: WorkerContext, view: View, spread: Map) -> Wave:
    landmarks, metric = context.shared.landmarks, context.shared.roads.metric
    inputs = GraphInputs(view.stops, view.vehicles, landmarks, view.horizon, view.span, metric, view.riders)
    graph = build_transfer_graph(inputs, view.params, view.seed, spread, context.times_by_group)
    graph = graph._replace(times=np.empty(0, np.float32))
    return Wave(graph, view.params, view.span.margin, context.node_of, view.max_transfers, view.deadline)


def _search_on_the_faster(context: WorkerContext, wave: Wave, share: Batch, spread: Map) -> list[BatchResult]:
    """To time both, the CPU takes an even sample of the riders and the GPU the rest."""
    auto, riders = context.backend, len(share.rows)
    assert isinstance(auto, AutoBackend)
    on_cpu = replace(context, backend=auto.cpu)
    if chosen := auto.next_for(riders):
        return search_in_batches(context if chosen is auto else on_cpu, wave, share, spread)

    sampled = np.arange(riders) % max(2, riders // (_TIMED_PER_THREAD * context.threads)) == 0
    sample, rest = share.only(np.flatnonzero(sampled)), share.only(np.flatnonzero(~sampled))
    metered = _MeteredMap(spread)
    results = search_in_batches(on_cpu, wave, sample, metered)
    start = time.perf_counter()
    results += search_in_batches(context, wave, rest, spread)
    gpu_seconds, cpu_seconds = time.perf_counter() - start, sum(metered.seconds) / context.threads
    auto.note_times(riders, gpu_seconds / len(rest.rows), cpu_seconds / len(sample.rows))
    return results


class _MeteredMap:
    """Notes each call's processor time. A wall clock would also count its wait for a busy pool or core."""

    def __init__(self, spread: Map) -> None:
        self._spread = spread
        self.seconds: list[float] = []

    def __call__(self, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        def metered(item: Any) -> Any:
            start = time.thread_time()
            result = work(item)
            self.seconds.append(time.thread_time() - start)
            return result

        return self._spread(metered, items)
