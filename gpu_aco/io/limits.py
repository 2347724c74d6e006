"""How large an instance may be. Past a limit, reading stops at once."""

from gpu_aco.model.errors import InputError

FILE_BYTES = 1_000_000_000  # of one table, or of a workbook once unpacked
SETTINGS_BYTES = 1_000_000
ROWS = 10_000_000
COLUMNS = 1_000
CELLS = 100_000_000  # of one table, blank ones included
MATRIX_NODES = 30_000  # a matrix of this size takes 7.2 GB
MATRIX_BYTES = 20_000_000_000
ID_LENGTH = 1_000
MAGNITUDE = 1e15  # float64 holds every whole number up to here
TRANSFERS = 1_000


def enforce(name: str, count: int, limit: int, things: str) -> None:
    """Refuse the file or table `name` if it has too many of something."""
    if count > limit:
        raise InputError(f"{name} is too large: it has {count:,} {things}, and the limit is {limit:,}")


def enforce_shape(name: str, rows: int, columns: int, most_columns: int = COLUMNS) -> None:
    """Refuse a table that is too tall or too wide."""
    enforce(name, rows, ROWS, "rows")
    enforce(name, columns, most_columns, "columns")
    enforce(name, rows * columns, CELLS, "cells")
