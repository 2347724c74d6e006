"""Reads an instance as an earlier release did, for that release's plans.

Reading costs no more for it: the sources are read again only when such a plan is met.
"""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from gpu_aco.compat.planned import as_read_for
from gpu_aco.compat.releases import TODAY, Release, release_named, tables_release
from gpu_aco.io.findings import Findings, quote_some
from gpu_aco.io.tables.names import match
from gpu_aco.io.tables.schema import TABLES
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.model.text import printable

Build = Callable[[Mapping[str, Any], Findings], Problem]
_Stamp = tuple[int, int] | None  # a file's size and time of change; None if it is gone


def read_for(plan: Plan | FilePath | None, build: Build, sources: Mapping[str, Any]) -> Problem:
    """The problem in these sources: as the plan's release read it, or with no plan as today's does."""
    if not isinstance(plan, Plan | str | os.PathLike | None):
        raise InputError(f"for_plan must be a plan or the path of its file, not a {type(plan).__name__}")
    plan = plan if plan is None or isinstance(plan, Plan) else Plan.load(plan)
    try:
        problem, findings = read_around_optional(partial(build, sources), TODAY)
    except InputError as refusal:
        release = TODAY if plan is None else tables_release(plan)
        if release is TODAY or not (earlier := _read_as(release, build, sources)):
            raise
        notice = f"today's rules refuse this instance: {' '.join(str(refusal).split())}"
        return replace(earlier, notices=(*earlier.notices, notice))
    if findings.read_otherwise:
        object.__setattr__(problem, "reread", _Rereader.of(build, sources, findings.read_otherwise))
    return problem if plan is None else as_read_for(problem, plan)


def read_around_optional(read: Callable[[Findings], Problem], release: Release) -> tuple[Problem, Findings]:
    """Read, and if columns that release 0.1.0 ignored cause a refusal, ignore those too and say why."""
    findings = Findings(release)
    try:
        return read(findings), findings
    except InputError as refusal:
        if not findings.optional:
            raise
        try:
            problem = read(findings := Findings(release, tried=()))
        except InputError:
            raise refusal from None
    taken, notices = list[str](), []
    for rule, titles in sorted(findings.optional.items()):
        try:
            problem = read(attempt := Findings(release, [*taken, rule]))
        except InputError as error:
            cause = " ".join(str(error).partition("\n  Note:")[0].split())
            notices.append(
                f"ignored {quote_some([*dict.fromkeys(titles)])}, which could not be read: {cause}"
            )
        else:
            taken, findings = [*taken, rule], attempt
    return replace(problem, notices=(*problem.notices, *notices)), findings


@dataclass(frozen=True)
class _Rereader:
    build: Build
    sources: Mapping[str, Any]
    stamps: dict[Path, _Stamp]
    releases: set[str]  # those that read these sources otherwise

    @classmethod
    def of(cls, build: Build, sources: Mapping[str, Any], releases: set[str]) -> "_Rereader":
        """Holds on to no table, such as a large matrix, that none of the releases reads."""
        kept, stamps = dict(sources), dict[Path, _Stamp]()
        for name, source in sources.items():
            if name in TABLES and not any(release_named(each).reads_table(name) for each in releases):
                kept[name] = None
            elif isinstance(source, str | os.PathLike):
                kept[name] = Path(source).absolute()
                stamps |= {file: _stamp(file) for file in _files(kept[name])}
        return cls(build, kept, stamps, releases)

    def __call__(self, release: str) -> Problem | None:
        if release not in self.releases:
            return None
        for file, stamp in self.stamps.items():
            if _stamp(file) != stamp:
                raise InputError(
                    f"{printable(str(file))} has changed since it was read, and a plan of release {release}"
                    " needs it as that release read it. Read the instance again"
                )
        return _read_as(release_named(release), self.build, self.sources)


def _read_as(release: Release, build: Build, sources: Mapping[str, Any]) -> Problem | None:
    """None if the release could not read the instance, which then is not the one that its plan is for."""
    notice = (
        f"the instance is read as release {release.name} read it, since the plan is that release's or goes on"
        " from one. To apply today's rules, solve afresh"
    )
    for reading in release.readings():
        with suppress(InputError):
            problem = build(sources, Findings(reading))
            return replace(problem, notices=(notice, *problem.notices), tables_of=release.name)
    return None


def _files(path: Path) -> list[Path]:
    return [file for file in path.iterdir() if match(file.stem, TABLES)] if path.is_dir() else [path]


def _stamp(file: Path) -> _Stamp:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
