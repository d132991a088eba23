"""The painter that a session is given. Qt loads only when a graph is exported."""

from engine.errors import Code, UserError
from engine.output.figure import Figure


def paint(figure: Figure, kind: str, width: int | None) -> bytes:
    try:
        from plots import export
    except ImportError as error:
        raise UserError(
            f"Graphs cannot be drawn, because Qt could not be loaded: {error}.", Code.UNEXPECTED
        ) from None
    return export.paint(figure, kind, width)
