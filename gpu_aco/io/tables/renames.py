"""The `columns` setting, which says what the user's own names of columns and files stand for."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from gpu_aco.io.findings import Findings, quote
from gpu_aco.io.tables import schema
from gpu_aco.io.tables.names import further_kind, match, name_key, near_miss

IGNORE = "ignore"
_TARGETS = (IGNORE, *schema.TABLES, *(name for columns in schema.TABLES.values() for name in columns))


@dataclass(frozen=True)
class Renames:
    """Pairs of a name of the user's and one of ours, or IGNORE. 'riders.pax' holds in that table only."""

    pairs: tuple[tuple[str, str], ...] = ()

    def of_table(self, table: str) -> dict[str, str]:
        """The pairs that hold for the columns of one table, by the `name_key` of the user's name."""
        columns = schema.TABLES[table]
        general: dict[str, str] = {}
        own: dict[str, str] = {}
        for title, target in self.pairs:
            if target == IGNORE or target in columns or further_kind(target, schema.room_column(columns)):
                scope, _, rest = title.partition(".")
                if not rest or not (named := match(scope, schema.TABLES)):
                    general[name_key(title)] = target
                elif named == table:
                    own[name_key(rest)] = target
        return general | own

    def of_file(self, name: str, stem: str) -> str | None:
        """The table that a file or sheet is said to hold, or IGNORE; None if nothing is said."""
        for title, target in self.pairs:
            # A bare name that is ignored means a column, and a table of that name only with its extension.
            is_meant = match(title, [name]) or (target != IGNORE and match(title, [stem]))
            if is_meant and (target == IGNORE or target in schema.TABLES):
                return target
        return None


def read_renames(source: str, pairs: Iterable[tuple[str, str]], findings: Findings) -> Renames:
    """The entries of the setting, with our names spelled as we do."""
    known = []
    for title, text in pairs:
        target = match(text, _TARGETS) or _further_column(text)
        if target:
            known.append((title.strip(), target))
        else:
            meant = near_miss(text, _TARGETS, ())
            advice = f"Did you mean {meant}?" if meant else f'Give one of our columns, or "{IGNORE}"'
            findings.fault(source, 0, f"{source}: columns maps {quote(title)} to {quote(text)}. {advice}")
    return Renames(tuple(known))


def show_setting(title: str, target: str | None) -> str:
    """How to map a name to one of ours or ignore it, for a message."""
    name = json.dumps(title[:100], ensure_ascii=not title.isprintable())
    if target is None:
        return f'To go on without it, set columns = {{ {name} = "{IGNORE}" }} in settings.toml'
    return f'Rename it, or set columns = {{ {name} = "{target}" }} in settings.toml ("{IGNORE}" skips it)'


def _further_column(text: str) -> str | None:
    for room in ("capacity", "demand"):
        if kind := further_kind(text, room):
            return f"{room}_{kind}"
    return None
