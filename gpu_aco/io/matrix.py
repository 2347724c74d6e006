"""Builds the network from the user's own travel times: the matrix table, and distances beside it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import Findings, quote, quote_some
from gpu_aco.io.networks import read_nodes
from gpu_aco.io.places import node_index, with_nodes
from gpu_aco.io.tables.cells import look_up
from gpu_aco.io.tables.pairs import open_pairs
from gpu_aco.io.tables.renames import Renames
from gpu_aco.io.tables.sources import open_table
from gpu_aco.io.tables.square import Pairs
from gpu_aco.io.tables.units import Durations
from gpu_aco.model.arrays import Bools, Floats
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Matrix, Network


def read_matrix(
    sources: Mapping[str, Any], renames: Renames, findings: Findings
) -> tuple[Network, Durations]:
    """The listed nodes come first, in their order, then any others that the matrix names."""
    network = _listed_nodes(sources.get("nodes"), renames, findings)
    listed = network.id if "nodes" in sources else None
    times = open_pairs("matrix", sources["matrix"], listed, renames, findings)
    findings.stop_if_faulty()
    network = _with_ids_of(times, network, findings)
    time = _laid_out(times, times.values["time"], network)
    lengths = times
    if "distances" in sources:
        if "length" in times.values:
            findings.fault(
                times.name, 0, f"{times.name} has lengths, and so has the distances table. Keep one"
            )
        lengths = open_pairs("distances", sources["distances"], listed, renames, findings)
        findings.stop_if_faulty()
    if (np.diagonal(time) > 0).any():
        findings.notice(f"{times.name}: the time from a node to itself was taken as 0")
    np.fill_diagonal(time, 0)
    no_way = ~np.isfinite(time)
    time[no_way] = np.inf
    if no_way.any():
        findings.notice(
            f"{times.name} has no time for {no_way.sum():,} of its {len(time) * (len(time) - 1):,} pairs,"
            f" such as {_first_pair(no_way, network)}. No vehicle drives straight between those"
        )
    length = _read_lengths(lengths, no_way, network, findings) if "length" in lengths.values else None
    if length is None:
        findings.notice(f"{times.name} has no lengths, so distances and their costs are in travel time")
    if not network.through.all():
        findings.notice("ignored the nodes' column through, as a matrix passes through no node")
        network = replace(network, through=np.ones(len(network), bool))
    return replace(network, matrix=Matrix(time, length)), times.durations


def _listed_nodes(source: Any, renames: Renames, findings: Findings) -> Network:
    if source is None:
        return Network([], np.ones(0, bool), np.ones(0, bool))
    if isinstance(source, list | tuple | range | np.ndarray) and not any(
        isinstance(n, Mapping) for n in source
    ):
        source = {"id": source}
    return read_nodes(open_table("nodes", source, renames, findings))


def _with_ids_of(times: Pairs, network: Network, findings: Findings) -> Network:
    listed, named = set(network.id), dict.fromkeys([*times.rows, *times.columns])
    unlisted = [key for key in named if key not in listed]
    if listed and listed.isdisjoint(named):
        raise InputError(
            f"{times.name} names none of the nodes, but {quote_some(unlisted, 3)}."
            " A square table needs node ids along the top and down the side"
        )
    if unlisted and network.xy is not None:
        findings.notice(f"{times.name} names nodes that the nodes table lacks: {quote_some(unlisted)}")
    if missing := [key for key in network.id if key not in named]:
        findings.notice(f"{times.name} lacks nodes, which nobody can reach: {quote_some(missing)}")
    if one_sided := sorted(set(times.rows) ^ set(times.columns)):
        findings.notice(f"{times.name} has only a row, or only a column, for {quote_some(one_sided)}")
    limits.enforce(times.name, len(network) + len(unlisted), limits.MATRIX_NODES, "nodes")
    return with_nodes(network, unlisted)


def _laid_out(pairs: Pairs, values: Floats, network: Network) -> Floats:
    """Values as (nodes, nodes), with NaN for none. Ids that are no nodes are left out."""
    if pairs.rows == pairs.columns == network.id:
        return values
    square = np.full((len(network), len(network)), np.nan)
    rows, columns = (look_up(keys, node_index(network)) for keys in (pairs.rows, pairs.columns))
    known = np.flatnonzero(columns >= 0)
    targets = columns[known]
    for row, line in zip(rows.tolist(), values, strict=True):
        if row >= 0:
            square[row, targets] = line[known]
    return square


def _read_lengths(lengths: Pairs, no_way: Bools, network: Network, findings: Findings) -> Floats:
    length = _laid_out(lengths, lengths.values["length"], network)
    np.fill_diagonal(length, 0)
    lacking = ~np.isfinite(length) & ~no_way
    if lacking.any():
        others = f", nor for {lacking.sum() - 1:,} more pairs" if lacking.sum() > 1 else ""
        cause = f"has no length for {_first_pair(lacking, network)}, which has a time{others}"
        findings.fault(lengths.name, 0, f"{lengths.name} {cause}. Give both, or neither for no way")
    length[no_way] = np.inf
    return length


def _first_pair(marked: Bools, network: Network) -> str:
    tail, head = divmod(int(marked.argmax()), len(marked))
    return f"{quote(network.id[tail])} to {quote(network.id[head])}"
