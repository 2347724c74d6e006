"""What the checker reports."""

from dataclasses import dataclass

from gpu_aco.model.text import printable


@dataclass(frozen=True)
class Violation:
    """One broken rule: its name, what is wrong in words, and the vehicles, riders and nodes involved."""

    rule: str
    message: str
    ids: tuple[str, ...] = ()

    def __str__(self) -> str:
        return printable(f"{self.rule}: {self.message}")


def number(value: float) -> str:
    """A number with enough digits to show the smallest difference that counts."""
    return f"{value:.7f}".rstrip("0").rstrip(".")
