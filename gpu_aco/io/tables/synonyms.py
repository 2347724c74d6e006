"""What other programs call our columns and tables, and which unknown names look like rules.

Patterns match a whole `name_key`: lower case, with no spaces or punctuation. A match is only ever suggested,
in an error. So a name that may well be harmless, such as `name`, `group` or `vehicle_type`, is in none.
"""

import re
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

from gpu_aco.io.tables.names import name_key, near_miss
from gpu_aco.io.tables.numerals import DECIMAL, YES_NO, CellError
from gpu_aco.io.tables.schema import Schema, room_column
from gpu_aco.io.tables.times import parse_moment

_SAMPLE = 20  # values that show whether a column holds times
_UNIT = "((in)?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|m|km|mi|miles|met(er|re)s|kg|pct|percent))?"
_MAX = "(max|maximum|maximal)"
_NUMBER = "(n|no|nb|nr|num|number|count|total)(of)?"
_PEOPLE = "(passengers|pax|persons|people|riders|travell?ers|seats|guests|pupils|students|adults)"
_PERSON = "(passenger|pax|person|people|rider|travell?er|seat|guest|head)s?"
_COUNTED = f"{_PEOPLE}|{_NUMBER}{_PERSON}|{_PERSON}(count|total|qty)"
_RIDING = "(ride|riding|travel|trip|journey|invehicle|onboard)"
_START, _END = "(pickup|pu|depart|departure|start)", "(dropoff|do|delivery|arrive|arrival|end)"
_FROM, _TO = "(pickup|start|from|source|orig|o)", "(dropoff|end|to|target|dest|d)"
_OPENS = "(earliest|after|(tw|window|timewindow)(start|open|from|early))"
_CLOSES = "(latest|before|by|deadline|(tw|window|timewindow)(end|close|to|late))"
_EARLIEST_START = (
    f"time|earliest(time)?|{_START}(time|at|{_OPENS}(time)?)?|(earliest|requested|desired){_START}(time)?"
    "|ready(time|at)|releasetime|shiftstart(time)?|availablefrom|notbefore|(tw|window|timewindow)(start|early)"
)
_LATEST_START = f"{_START}{_CLOSES}(time)?|latest{_START}(time)?"
_EARLIEST_END = f"{_END}{_OPENS}(time)?|earliest{_END}(time)?"
_LATEST_END = (
    f"latest(time)?|deadline|{_END}(time|at|{_CLOSES}(time)?)?|(latest|requested|desired){_END}(time)?"
    "|due(time|date|by)|appointment(time)?|appttime|shiftend(time)?|available(until|to)|notafter"
    "|(tw|window|timewindow)(end|late)"
)
_SYNONYMS = {
    "origin": "from|orig|pickup|start|(origin|from|start|pickup)(node|location|index|stop)(id)?",
    "destination": "to|dest|dropoff|end|(destination|to|end|dropoff)(node|location|index|stop)(id)?",
    "from": "u|origin|source|tail|(origin|source|from)(id|node)",
    "to": "v|destination|dest|target|head|(destination|target|to)(id|node)",
    "capacity": f"{_COUNTED}|cap|(free|available|spare|empty)seats|seats(free|available|offered)"
    f"|(seat|seating|passenger|vehicle)capacity|{_MAX}(load|capacity|occupancy|{_PEOPLE})",
    "class": "riderclass|priority",
    "demand": f"{_COUNTED}|(party|group|booking)size|party|seats(needed|required|requested|booked)"
    "|(requested|required)seats|load|quantity|qty",
    "time": f"(travel|drive|driving)time{_UNIT}",
    "service_time": f"(service|serviceduration|(dwell|boarding|loading|stop)(time|duration)){_UNIT}",
    "stop_time": f"(dwell|(dwell|service|setup)time|(stop|service)duration){_UNIT}",
    "max_wait": f"{_MAX}wait(ing)?(time)?{_UNIT}",
    "max_ride_time": f"{_MAX}(ride|{_RIDING}(time|duration)){_UNIT}",
    "max_ride_factor": f"{_MAX}(ride|travel)(time)?(ratio|factor)",
    "max_transfers": f"{_MAX}(changes|hops|interchanges)",
    "max_detour": f"({_MAX}(detour|deviation|extra)(time)?|detour(limit|tolerance)){_UNIT}",
    "max_riders": f"{_MAX}(tasks|jobs|pickups|bookings|requests|boardings)",
    "needs": "need|skills?|requires|requirements?|required(skills?|tags|features|equipment)",
    "offers": "offer|skills?|capabilities",
    "own_vehicle": "own(car|vehicle)(id)?",
    "linked": "linked(to|id|trip|with)|(roundtrip|returntrip)(id)?",
    "date": "day|weekday|(travel|service|trip|ride|pickup|departure|shift)(date|day)",
    "start": "from|time|starttime|hour",
    "factor": "speed|(speed)?(factor|multiplier)",
    **dict.fromkeys(("depart_earliest", "pickup_earliest"), _EARLIEST_START),
    **dict.fromkeys(("depart_latest", "pickup_latest"), _LATEST_START),
    **dict.fromkeys(("arrive_earliest", "dropoff_earliest"), _EARLIEST_END),
    **dict.fromkeys(("arrive_latest", "dropoff_latest"), _LATEST_END),
    **{f"origin_{axis}": _FROM + axis for axis in ("lat", "lon")},
    **{f"destination_{axis}": _TO + axis for axis in ("lat", "lon")},
}
_MATRIX_SYNONYMS = {"time": f"(duration|seconds|minutes){_UNIT}", "length": f"(distance|dist){_UNIT}|km"}
_ROOM = re.compile(
    f"(?:{_NUMBER}|{_MAX}|capacity|demand|needs?|requires?|has|is)?"
    "(?P<kind>wheelchair|luggage|bag|suitcase|bike|bicycle|childseat|stroller|pram)s?"
    "(capacity|demand|count|spaces|places|seats|users?|accessible)?"
)
_OTHER_RULE = re.compile(
    f"({_MAX}|min|minimum)(ride|wait|walk|detour|delay|late|dist|km|mile|duration|time|stop|transfer|travel"
    r"|trip|work|driv|route|shift|passenger|pax|rider|weight|volume|load)\w*"
    r"|(pickup|dropoff|delivery|arrival|departure)?(time)?windows?|breaks?(start|end|time|duration)?"
    r"|(allowed|forbidden|excluded|required)(vehicle|driver|rider)s?|(distance|duration|ride|detour)limit"
)
_NOTES = {
    "max_wait": "That limits the wait at a transfer. For the wait to be picked up, give pickup_latest",
    "demand": "If it leaves out the rider, it is companions",
    "class": "Class 1 is served first, and class 2 may transfer",
}
_TABLE_SYNONYMS = {
    "vehicles": "drivers?|cars|fleet",
    "riders": "passengers?|requests?|bookings",
    "matrix": "(od|travel|drive|driving)?(times?|durations?)(matrix|table)?|(od|cost|travel)matrix|skims?",
    "distances": "(od|travel)?(distance|dist|length)s?(matrix|table)?",
    "traffic": "congestion|rushhours?|(speed|traffic)(profile|factor)s?",
}
_OTHER_RULE_TABLE = re.compile(
    "breaks|shifts|constraints|rules|restrictions|(road)?closures|timewindows|skills"
)


class Suspicion(NamedTuple):
    """Why an unknown name cannot be passed over."""

    meant: str | None  # None: it looks like a rule that we do not have here
    note: str = ""


def suspect_column(
    title: str, cells: Sequence[str], schema: Schema, known: Collection[str], present: Collection[str]
) -> Suspicion | None:
    """What an unknown column was probably meant to be, of the `known` ones. None if it seems harmless."""
    key, values = name_key(title), {cell.strip().lower() for cell in set(cells)} - {""}
    is_matrix = "time" in schema and "two_way" not in schema
    patterns = [*_SYNONYMS.items(), *(_MATRIX_SYNONYMS.items() if is_matrix else ())]
    if synonyms := [name for name, words in patterns if name in schema and re.fullmatch(words, key)]:
        absent = (name for name in synonyms if name in known and name not in present)
        meant = next((name for name in absent if _could_be(name, schema, values, present)), None)
        return None if meant is None else Suspicion(meant, _NOTES.get(meant, ""))
    if meant := near_miss(title, [name for name in known if schema[name].suggested], present):
        return Suspicion(meant, _NOTES.get(meant, ""))
    if not values - {"0", "no", "false"} or "from" in schema:
        return None
    room, kind = room_column(schema), _ROOM.fullmatch(key)
    if room and kind and _are_amounts(values) and f"{room}_{kind['kind']}" not in present:
        return Suspicion(f"{room}_{kind['kind']}")
    if "factor" in schema and re.fullmatch("end|endtime|to|until|date|day|weekday", key):
        return Suspicion(None, "Each factor holds from its start until the next row's")
    return Suspicion(None) if _OTHER_RULE.fullmatch(key) else None


def suspect_table(stem: str, absent: Collection[str], by_meaning: bool) -> Suspicion | None:
    """What an unknown file or sheet was probably meant to be, of the `absent` tables.

    Without `by_meaning`, only its spelling counts.
    """
    key = name_key(stem)
    for table, words in _TABLE_SYNONYMS.items():
        if by_meaning and re.fullmatch(words, key):
            return Suspicion(table) if table in absent else None
    if key not in ("notes", "codes", "modes", "instances") and (meant := near_miss(stem, absent, ())):
        return Suspicion(meant)
    return Suspicion(None) if by_meaning and _OTHER_RULE_TABLE.fullmatch(key) else None


def _could_be(name: str, schema: Schema, values: set[str], present: Collection[str]) -> bool:
    """Whether a column's values suit one of ours. A list of passengers' names is no demand."""
    column = schema[name]
    if name in ("origin", "destination"):
        return f"{name}_lat" not in present
    if column.kind == "moment":
        return column.required or any(map(_is_a_time, islice(sorted(values), _SAMPLE)))
    if column.kind in ("number", "duration"):
        return column.required or any(re.match(r"(pt|[-+.])?\d", value) for value in values)
    return column.required or bool(values)


def _is_a_time(text: str) -> bool:
    try:
        parse_moment(text, DECIMAL)
    except CellError:
        return text[0].isdigit() and ":" in text
    return True


def _are_amounts(values: set[str]) -> bool:
    return all(value[0].isdigit() or value in YES_NO for value in values)
