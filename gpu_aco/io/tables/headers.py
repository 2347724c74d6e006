"""The headers under which manifests and fleet lists give breaks, shifts, companions and the like.

Patterns match a whole `name_key`. Unlike those in `synonyms`, a match is read, so each has one meaning.
"""

import re
from typing import NamedTuple

from gpu_aco.io.tables.names import name_key

_HEADER_UNITS = {
    "s": "s|secs?|seconds",
    "min": "mins?|minutes",
    "h": "h|hrs?|hours",
    "km": "kms?|kilomet(er|re)s",
    "mi": "mi|miles|mileage",
    "m": "m|met(er|re)s",
}
_TIME_UNIT = f"((in)?(?P<unit>{'|'.join(_HEADER_UNITS[unit] for unit in ('s', 'min', 'h'))})|hhmmss)?"
_LENGTH_UNIT = f"((in)?(?P<unit>{'|'.join(_HEADER_UNITS[unit] for unit in ('km', 'mi', 'm'))}))?"
_ASKS = "(is|has|with|needs?|requires?|wants?|must)?"
_ANSWER = "(required|needed|requested|only)?(flag|ind|indicator)?(yesno|yn)?"
_MAX = "(max|maximum|maximal)"
_SPAN = "(time|duration|length)"
_BREAK = "(drivers?)?(break|lunch|lunchbreak|meal|mealbreak|restbreak|rest|pause)"
_CLOCK = "(time|at)?(hhmm(ss)?)?"
_WINDOW = "(tw|window|timewindow)"
_SHIFT = "(shift|route|tour|run|duty|work|working|total|daily|dailywork|dailyworking|operating)"


def _counted(nouns: str, after: str = "") -> str:
    """A header that counts something, or asks whether there is one. The noun tells such columns apart."""
    return (
        f"{_ASKS}(n|no(?=of|.*s$)|nb|nr|num|number|count|total)?(of)?(?P<noun>{nouns})s?"
        f"(count|cnt|no|num|number|qty|total|seats{after})?{_ANSWER}"
    )


_COMPANIONS = (
    "(adult|child)?(companion|escort|attendant|guest)|pca|personalcare(attendant|assistant)|carer|caregiver"
    "|aide|assistant|chaperone|plusone|(additional|addl|addtl|add|extra|other|accompanying)"
    "(passenger|pax|rider|person|people|adult|child|children|seat)"
)
_ROOM = "|spaces?|places?|positions?|capacity|users?|accessible|bound"
_WHEELCHAIR = _counted("(xl|power|electric|manual|bariatric)?wheelchair|wc(?=.)", _ROOM)
_STRETCHER = _counted("stretcher|gurney", _ROOM)
_RIDE = "(ride|trip|travel|hire|use|vehicle|booking|service|request)"

# By table, then by our column. `break` and `break_window` are told by their cells. `shared` is not `alone`.
_USUAL = {
    "riders": {
        "companions": _counted(_COMPANIONS),
        "demand_wheelchair": _WHEELCHAIR,
        "demand_stretcher": _STRETCHER,
        "alight_service_time": "((alight|alighting|unload|unloading|deboard|deboarding|disembark|disembarking"
        f"|offload|offloading)(service)?{_SPAN}?|(dropoff|drop|do|delivery|destination)"
        f"((service|dwell|handling|unload){_SPAN}?|duration)|(service|dwell){_SPAN}?(at)?dropoff){_TIME_UNIT}",
        "service_time": f"((board|boarding|load|loading|embark|embarking)(service)?({_SPAN}|(?=min|sec))"
        f"|(pickup|pu|origin)((service|dwell|handling|load){_SPAN}?|duration)"
        f"|(service|dwell){_SPAN}?(at)?pickup){_TIME_UNIT}",
        "alone": f"{_ASKS}((rides?|travels?|transport)?(alone|solo)|(solo|private|exclusive){_RIDE}?"
        f"|(no|not|non|donot|cannot)(ride)?(share|shared|sharing|pool|pooling|multiload){_RIDE}?){_ANSWER}",
        "shared": "(is|can|may|allows?|willingto|okto)?"
        "((ride)?(shared|sharing|share?able)|share|pooled|pooling|poolable|multiload)"
        f"{_RIDE}?(allowed|ok)?{_ANSWER}",
        "after": "(after|follows|predecessor|precededby|dependson|returnof|returnfor)"
        "(trip|ride|rider|leg|booking|request)?(id|no|number)?"
        "|(previous|prev|prior|preceding|outbound|outward)(trip|ride|leg|booking|request)(id|no|number)?",
        "min_stay": f"((min|minimum)(stay|gap|layover|timeatdestination)|stay){_SPAN}?{_TIME_UNIT}",
        "anchor": "(time|trip|schedule|scheduling|request)?anchor(ed)?(type|point|end|at|on|to)?"
        "|(requested|request)?timetype|timing(point|preference|type)|scheduled?(by|on)",
    },
    "vehicles": {
        "capacity_wheelchair": _WHEELCHAIR,
        "capacity_stretcher": _STRETCHER,
        "detour_cost": "(detour|deviation)(cost|price|rate)s?",
        "max_duration": f"({_MAX}({_SHIFT}(time|duration)?|shiftlength|duration|time|(?=hours|minutes))"
        f"|shift(length|duration|(?=hours|minutes))|{_SHIFT}?(time|duration)limit|shiftlimit){_TIME_UNIT}",
        "max_distance": f"({_MAX}({_SHIFT}|travel|driving)?(distance|dist|(?=km|kilomet|mile))"
        f"|{_SHIFT}?distancelimit|({_MAX}|battery|driving|vehicle)range|range(?=.)){_LENGTH_UNIT}",
        "break_earliest": f"({_BREAK}(start)?(earliest|after|{_WINDOW}(start|open|from))(start)?"
        f"|earliest{_BREAK}(start)?){_CLOCK}",
        "break_latest": f"({_BREAK}(start)?(latest|{_WINDOW}(end|close|to))(start)?|{_BREAK}startby"
        f"|latest{_BREAK}(start)?){_CLOCK}",
        "break_start": f"({_BREAK}(time)?(starts?|begins?|from|at)|start(of)?{_BREAK}){_CLOCK}",
        "break_end": f"({_BREAK}(time)?(ends?|finish|to|until)|end(of)?{_BREAK}){_CLOCK}",
        "break": f"{_BREAK}(time|period)?",
        "break_window": _BREAK + _WINDOW,
        "break_duration": f"{_BREAK}(service)?{_SPAN}?{_TIME_UNIT}",
    },
    "settings": {},
}
_ALIKE = {"gurney": "stretcher", "wc": "wheelchair", "pca": "attendant", "personalcareattendant": "attendant"}
_PRICE_OF_DISTANCE = "(cost|price|rate)per(unit)?(km|mile|distance)|per(km|mile)(cost|rate)|distancecost"


class Usual(NamedTuple):
    """What a header stands for."""

    name: str
    unit: str = ""  # as in "Break (minutes)", spelled as a cell would have it
    noun: str = ""  # of a count. Counts of different nouns add up


def usual_header(title: str, table: str) -> Usual | None:
    """What a header of this table usually means, if anything."""
    key = name_key(title)
    for name, pattern in _USUAL[table].items():
        if found := re.fullmatch(pattern, key):
            word, noun = (found.groupdict().get(part) or "" for part in ("unit", "noun"))
            unit = next((unit for unit, words in _HEADER_UNITS.items() if re.fullmatch(words, word)), "")
            return None if word == "s" and _is_plural(title) else Usual(name, unit, _ALIKE.get(noun, noun))
    return None


def is_a_price_of_distance(title: str) -> bool:
    """Such as cost_per_km, which may be unit_cost, detour_cost or both."""
    return re.fullmatch(_PRICE_OF_DISTANCE, name_key(title)) is not None


def _is_plural(title: str) -> bool:
    """`breaks` is a count, and `break_s` is in seconds."""
    return re.search(r"[a-z]s\W*$|[A-Z]S\W*$", title) is not None
