"""Shows times to people in the form in which they gave them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Clock:
    """How an instance wrote its times."""

    def show(self, time: float) -> str:
        """A moment, as text."""
        return f"{time:.2f}".rstrip("0").rstrip(".")

    def show_duration(self, duration: float) -> str:
        """A length of time, as text."""
        return self.show(duration)
