"""Groups of linked riders, who are all served or none is. Each group is a ring of `next_linked`."""

import numpy as np

from gpu_aco.model.arrays import Bools, Ints, Objects, Records
from gpu_aco.routes.state import NONE, Routes


def form_groups(riders: Records, links: Objects) -> None:
    """From the riders' values of `linked`."""
    groups: dict[str, list[int]] = {}
    for row in np.flatnonzero(links != "").tolist():
        groups.setdefault(links[row], []).append(row)
    riders["next_linked"] = NONE
    for members in groups.values():
        if len(members) > 1:
            riders["next_linked"][members] = members[-1:] + members[:-1]


def with_linked(riders: Records, chosen: Bools) -> Bools:
    """The chosen riders, and all who are linked to one of them."""
    found, ring = chosen.copy(), riders["next_linked"]
    rows = np.flatnonzero(found & (ring != NONE))
    while len(rows := ring[rows][~found[ring[rows]]]):
        found[rows] = True
    return found


def group_of(riders: Records, row: int) -> list[int]:
    """A rider, and then those linked to them."""
    group, ring = [row], riders["next_linked"]
    while ring[group[-1]] not in (NONE, row):
        group.append(int(ring[group[-1]]))
    return group


def partly_served(routes: Routes) -> Ints:
    """The served riders who are linked to an unserved one."""
    served = routes.served
    return np.flatnonzero(served & with_linked(routes.riders, ~served))


def up_to_priority(riders: Records, priority: int) -> Bools:
    """The riders up to a priority, and those who are linked to them."""
    return with_linked(riders, riders["priority"] <= priority)
