"""Keeps users' text from acting as anything but text."""


def printable(text: str) -> str:
    """One line that is harmless on a terminal: control and invisible characters are spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode("ascii") for c in text)
