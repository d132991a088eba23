"""What a text file and a sheet have in common."""

from collections.abc import Sequence
from datetime import date

from engine.data.readers.cells import Cells
from engine.data.readers.layout import Row
from engine.data.written_dates import EXCEL_EPOCH


class Source:
    """Rows of cells. Places count from zero."""

    delimiter: str | None = None
    epoch: date = EXCEL_EPOCH

    def rows(self, start: int, stop: int) -> list[Row]:
        raise NotImplementedError

    def head(self, start: int) -> list[Row]:
        """Enough rows from `start` on to tell how the table is laid out."""
        raise NotImplementedError

    def columns(
        self, start: int, stop: int | None, headings: Sequence[str], decimal: str | None
    ) -> list[Cells]:
        """Cells that are plain numbers with this decimal mark may come as numbers."""
        raise NotImplementedError

    def fallback_name(self, number: int) -> str:
        return f"v{number}"
