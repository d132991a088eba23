"""How large a dataset or a file may be. Anything beyond is refused before memory is spent on it."""

from engine.errors import Code, UserError

MOST_ROWS = 20_000_000
MOST_COLUMNS = 32_767
MOST_CELLS = 250_000_000
MOST_SHEET_CELLS = 20_000_000  # A workbook's cells cost several times more to read.
MOST_BYTES = 2000 * 1024**2  # Places in a text file are kept in 32 bits.
MOST_UNPACKED_BYTES = 1024**3


def check_shape(rows: int, columns: int, most_cells: int | None = None) -> None:
    sizes = (
        (columns, MOST_COLUMNS, "columns"),
        (rows, MOST_ROWS, "rows"),
        (rows * columns, most_cells or MOST_CELLS, "cells"),
    )
    for size, most, noun in sizes:
        if size > most:
            raise UserError(
                f"The table has more than {most:,} {noun}, which is the most that can be opened. "
                "Save the part that you need in a file of its own.",
                Code.TOO_LARGE,
            )


def check_bytes(size: int, *, unpacked: bool = False) -> None:
    most = MOST_UNPACKED_BYTES if unpacked else MOST_BYTES
    if size > most:
        raise UserError(
            f"The file {'unpacks to' if unpacked else 'holds'} {size / 1024**2:,.0f} MB, and at most "
            f"{most / 1024**2:,.0f} MB can be opened. Save the part that you need in a file of its own.",
            Code.TOO_LARGE,
        )


def check_size(rows: float, variables: int) -> None:
    if rows > MOST_ROWS or variables > MOST_COLUMNS or rows * variables > MOST_CELLS:
        raise UserError(
            f"That makes {rows:,.0f} rows of {variables:,} variables. The limits are {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} variables and {MOST_CELLS:,} values.",
            Code.TOO_LARGE,
        )
