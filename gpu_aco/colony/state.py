"""The arrays in which one batch of colonies lives."""

from typing import NamedTuple

from gpu_aco.colony.backend import Array
from gpu_aco.colony.graph import Swarms, TransferGraph
from gpu_aco.colony.params import WeightTables

NOBODY = 2**31 - 1  # an empty place in a table that keeps the least entry


class Legs(NamedTuple):
    """The legs that ants have begun. Nests come first, then a row for each ant and change."""

    segment: Array  # -1: no such seat
    vehicle: Array
    location: Array  # where it boarded
    time: Array  # the earliest that the vehicle can leave there
    lag: Array  # how far behind its route's clock the vehicle then runs
    spent: Array  # the trip time so far
    parent: Array  # the seat before; -1 in a nest


class Ants(NamedTuple):
    """A row for each ant. Each swarm's ants are consecutive."""

    swarm: Array
    key: Array  # uint32: seeds its random numbers
    turn: Array  # how many nests come before its own; -1 if it chooses one
    seat: Array  # the last one that it reached; -1 if it had no nest
    point: Array  # where its last ride ended; -1 if it had none
    walking: Array  # bool
    partner: Array  # the seat of the other direction that completes its journey; -1: none
    trip: Array  # of a completed journey
    transfers: Array  # of a completed journey
    moves: Array  # int64: nests left, rides taken and changes made, in all iterations


class Colony(NamedTuple):
    """All that a step of the ants reads and writes."""

    graph: TransferGraph
    tables: WeightTables
    swarms: Swarms
    seats: Legs
    ants: Ants
    nest_weight: Array  # (swarms, nests) int64: each nest's eta ** beta; 0 where there is none
    # (swarms, 2 x slots) uint16: pheromone on riding to a hub, then on boarding a vehicle, each by its number
    # modulo slots. Hubs and vehicles outlast the routes' changes, so it carries over between waves.
    pheromone: Array
    gain: Array  # int32, shaped like pheromone: this iteration's deposits, as fixed-point shares
    calls: (
        Array  # (swarms, any) rows of Boardings that lead to the swarm's nests, by hub and vehicle; -1: none
    )
    meeting_table: (
        Array  # (changes + 1, swarms, any) the first seat in each vehicle, by its number modulo the width
    )
