"""One figure as a file, for the graph export command and the graph pane alike."""

from collections.abc import Callable
from pathlib import Path

from engine.base.files import atomic_write
from engine.errors import UserError, listed
from engine.output.figure import Figure
from engine.output.painter import Painter
from engine.output.result import Entry

GRAPH_KINDS = {
    ".png": "PNG picture",
    ".pdf": "PDF drawing",
    ".svg": "SVG drawing",
    ".tif": "TIFF picture",
    ".xlsx": "Plotted values in Excel",
}


def write_graph(
    figure: Figure,
    path: Path,
    painter: Painter,
    *,
    replace: bool,
    width: int | None = None,
    check: Callable[[], None] = lambda: None,
) -> None:
    suffix = path.suffix.lower().replace(".tiff", ".tif")
    if suffix not in GRAPH_KINDS:
        raise UserError(f"{path.name} must end in {listed(list(GRAPH_KINDS), 'or')}.", field="file")
    if width and suffix in (".pdf", ".xlsx"):
        raise UserError(f"width() is in pixels, which a {suffix} file does not have.", field="width")
    with atomic_write(path, replace=replace) as scratch:
        if suffix == ".xlsx":
            from engine.output.xlsx import write_workbook

            write_workbook([Entry("", figure.caption, (figure,))], scratch, painter, check)
        else:
            scratch.write_bytes(painter(figure, suffix[1:], width))
