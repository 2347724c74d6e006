"""Parts of the fleet that share no record, so that threads and workers can edit them at once."""

from typing import NamedTuple

from gpu_aco.jit.decorators import by_reference
from gpu_aco.model.arrays import Ints


@by_reference
class Partition(NamedTuple):
    """Parts are numbered from 0."""

    of_vehicle: Ints  # int16
    of_rider: Ints  # int16; NONE for a rider who stays put
