"""Each release as a row of settings, and the release whose rules hold for a plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Plan
from gpu_aco.model.version import VERSION


@dataclass(frozen=True, eq=False)
class Release:
    """How a release reads an instance. The defaults are today's."""

    name: str  # as in a plan's `made_by`
    columns: Mapping[str, list[str]] | None = None  # by table, settings included; None: all of today's
    further_room: bool = True  # capacity_NAME and demand_NAME
    later_columns: bool = True  # breaks, companions and the like, also under their usual headers
    renames: bool = True  # the setting `columns`
    refuses_suspects: bool = True  # unknown names that look like rules, and failed geocodes
    shown_cells: bool = True  # a workbook's percentages, merged cells and date system count
    guesses_map_units: bool = False  # of a TNTP network, as in `map_units`
    first_map: bool = False  # the rules in `access`, with each place at the nearest node
    only_first_roads: bool = False  # today's roads are not read beside those
    counts_waiting_and_use: bool = True  # `late` is in the penalty, and a vehicle that is not used stays put

    def readings(self) -> list["Release"]:
        """The ways to read an instance for its plans, of which the first that works holds."""
        return [self, replace(self, only_first_roads=True)] if self.first_map else [self]

    def reads_table(self, table: str) -> bool:
        return self.columns is None or table in self.columns

    def reads_column(self, table: str, column: str) -> bool:
        """Names of places are no rule, so every release is taken to read them."""
        return self.columns is None or column in self.columns.get(table, ()) or column in PLACE_NAMES


PLACE_NAMES = ("origin_name", "destination_name", "name")
# Settings that steer a search, and that no earlier plan can break.
SEARCH_SETTINGS = ("max_shift", "transfer_penalty")


def _with_columns(known: Mapping[str, list[str]], **more: str) -> dict[str, list[str]]:
    return {table: known.get(table, []) + more.get(table, "").split() for table in {**known, **more}}


_TRIP = "id origin origin_lat origin_lon destination destination_lat destination_lon"
_FIRST_COLUMNS = _with_columns(
    {},
    vehicles=f"{_TRIP} capacity depart_earliest depart_latest arrive_earliest arrive_latest load speed"
    " speed_kmh unit_cost fixed_cost",
    riders=f"{_TRIP} class demand pickup_earliest pickup_latest dropoff_earliest dropoff_latest service_time"
    " max_ride_time max_transfers max_wait vehicle",
    edges="from to length time two_way",
    nodes="id x y lon lat transfer through",
    settings="max_transfers max_wait min_transfer_time detour_cost road_factor radius day_start",
)
_SECOND_COLUMNS = _with_columns(
    _FIRST_COLUMNS,
    vehicles="date max_detour max_riders stop_time offers",
    riders="date needs own_vehicle linked",
    matrix="from to time length",
    distances="from to length",
    traffic="start factor",
    settings="max_detour stop_time max_ride_factor transfer_penalty max_shift map_length_unit map_time_unit",
)

# Both earlier releases called themselves 0.1.0, so their names add the commit.
TODAY = Release(VERSION)
SECOND = replace(
    TODAY, name="0.1.0+4b1fcee", columns=_SECOND_COLUMNS, later_columns=False, counts_waiting_and_use=False
)
FIRST = replace(
    SECOND,
    name="0.1.0+6baaf3a",
    columns=_FIRST_COLUMNS,
    further_room=False,
    renames=False,
    refuses_suspects=False,
    shown_cells=False,
    guesses_map_units=True,
    first_map=True,
)
RELEASES = (FIRST, SECOND, TODAY)

# The second release had only this notice to mark a plan or live file that keeps the first one's map.
KEEPS_FIRST_MAP = (
    "this plan goes on from one that was made under earlier rules for maps, and keeps that plan's stops and"
    " roads. To apply today's rules to all, solve afresh"
)
_OUR_BACKENDS = ("numpy", "cupy", "cupy+numpy")


def release_named(name: str | None) -> Release:
    """The release in a `map_of` or `tables_of`. None stands for today's."""
    for release in RELEASES:
        if release.name == (TODAY.name if name is None else name):
            return release
    raise InputError(f"the plan keeps the rules of release {name!r}, which is not known; upgrade gpu-aco")


def tables_release(plan: Plan) -> Release:
    """The release as which a plan's tables are read. Another program's plan is held to today's."""
    if plan.made_by is not None:
        return release_named(plan.made_by.tables_of)
    has_our_extras = plan.progress or any(route.distance for route in plan.vehicles)
    if plan.summary.backend not in _OUR_BACKENDS or not has_our_extras:
        return TODAY
    return SECOND if _has_later_fields(plan) else FIRST


def counts_waiting_and_use(plan: Plan) -> bool:
    """Whether a plan is held to today's rules for `late` and for unused vehicles."""
    return (SECOND if plan.made_by is None else TODAY).counts_waiting_and_use


def kept_map(plan: Plan) -> Release | None:
    """The earlier release whose map a plan took over from the one that it went on from."""
    if plan.made_by is None:
        return FIRST if KEEPS_FIRST_MAP in plan.notices else None
    return None if plan.made_by.map_of is None else release_named(plan.made_by.map_of)


def map_release(plan: Plan, lead: Callable[[], int]) -> Release:
    """The release as which a plan's map is read.

    `lead` counts the ends of its trips that are at the first release's nodes, less those at today's.
    """
    if kept := kept_map(plan):
        return kept
    if plan.made_by is not None:
        return TODAY
    if _has_later_fields(plan):
        return SECOND
    ends = lead()
    return FIRST if ends > 0 or (ends == 0 and plan.summary.backend != "unknown") else SECOND


def _has_later_fields(plan: Plan) -> bool:
    """Whether a plan has anything that the first release never wrote."""
    summary = plan.summary
    figures = summary.penalty, summary.now, summary.harsh
    return bool(plan.places or plan.notices) or any(each is not None for each in figures)
