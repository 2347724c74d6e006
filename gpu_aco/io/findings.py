"""Collects what is wrong with an instance, and what was assumed, so that all of it is told at once."""

from collections.abc import Callable, Collection, Sequence

from gpu_aco.compat.releases import RELEASES, TODAY, Release
from gpu_aco.model.errors import InputError

SCREENFUL = 20  # lines
LONGEST_QUOTE = 60  # characters


def quote(text: str) -> str:
    """A user's text for a message: in quotes, short, and harmless on a terminal."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def quote_some(texts: Sequence[str], most: int = 5) -> str:
    """The first few of many texts, and a count of the rest."""
    listed = ", ".join(map(quote, texts[:most]))
    return listed if len(texts) <= most else f"{listed} and {len(texts) - most:,} more"


def counted(count: int, noun: str) -> str:
    """'1 row' or '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Findings:
    """The faults and notices of one reading."""

    def __init__(self, release: Release = TODAY, tried: Collection[str] | None = None) -> None:
        self.release = release  # whose rules the reading follows
        self.read_otherwise: set[str] = set()  # the releases that would read the same sources otherwise
        self.optional: dict[str, list[str]] = {}  # by rule: the headers that release 0.1.0 ignored
        self._tried = tried  # the rules of those that this reading takes; None: all
        self.notices: list[str] = []
        self._faults: dict[str, list[tuple[int, str]]] = {}  # by file: row and message
        self._count = 0
        self._guesses: list[str] = []

    def follows(self, rule: Callable[[Release], bool]) -> bool:
        """Whether this reading follows a rule. Ask only where the answer changes what is read."""
        answer = rule(self.release)
        self.read_otherwise.update(each.name for each in RELEASES if rule(each) != answer)
        return answer

    def reads_optional(self, rule: str, title: str) -> bool:
        """Whether this reading takes a column that release 0.1.0 ignored."""
        self.optional.setdefault(rule, []).append(title)
        return self._tried is None or rule in self._tried

    def notice(self, message: str) -> None:
        """Tell the user of an assumption, once."""
        if message not in self.notices:
            self.notices.append(message)

    def guess(self, message: str) -> None:
        """A notice that is also shown with any errors, as it may be their cause."""
        self.notice(message)
        self._guesses.append(message)

    def fault(self, source: str, row: int, message: str) -> None:
        """Record an error in a file or table. Row 0 stands for the whole of it."""
        self._faults.setdefault(source, []).append((row, message))
        self._count += 1

    def count_more(self, faults: int) -> None:
        """Record errors for which the screen has no room."""
        self._count += faults

    def stop_if_faulty(self) -> None:
        """Raise every error found so far, by file and row."""
        if not self._count:
            return
        ordered = [fault for faults in self._faults.values() for fault in sorted(faults, key=lambda f: f[0])]
        lines = [message for _, message in ordered[:SCREENFUL]]
        if self._count > len(lines):
            lines.append(f"and {self._count - len(lines):,} more")
        if self._count > 1:
            lines.insert(0, f"{self._count:,} errors in the input:")
        raise InputError("\n  ".join(lines + [f"Note: {guess}" for guess in self._guesses]))
