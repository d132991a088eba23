"""An edit in the graph pane, as options of the command that drew the graph. History then reproduces it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from engine.errors import UserError
from engine.language.binding import Nested
from engine.language.scanning import quote
from engine.language.syntax import Texts, compose_command, split_command
from engine.output.figure import Figure
from engine.output.result import Entry
from engine.runtime.registry import find_command
from engine.session import Session

_CLOCK = {"top": 12, "right": 3, "bottom": 6}
_CORNERS = {"top right": 1, "bottom right": 5, "bottom left": 7, "top left": 11}


def replace_figure(session: Session, figure: Figure, edited: Figure) -> bool:
    """Put `edited` in its place among the results. Returns whether History could follow."""
    line = ""
    for place, entry in enumerate(session.results):
        if any(block is figure for block in entry.blocks):
            known = place_in_history(entry, session.history)
            if known is not None and (line := edited_line(entry, figure, edited)):
                session.history[known] = line
            blocks = tuple(edited if block is figure else block for block in entry.blocks)
            session.results[place] = replace(entry, command=line or entry.command, blocks=blocks)
    return bool(line)


def place_in_history(entry: Entry, history: Sequence[str]) -> int | None:
    """The place of the entry's line in History. None for a command inside a do-file or a loop."""
    places = [place for place, line in enumerate(history) if line == entry.command]
    if len(places) > 1:  # An entry shares the very string with its line.
        places = [place for place in places if history[place] is entry.command]
    return places[0] if len(places) == 1 else None


def edited_line(entry: Entry, before: Figure, after: Figure) -> str:
    """The command that draws the edited graph. Empty if it has no such options, or draws other graphs too."""
    if sum(isinstance(block, Figure) for block in entry.blocks) > 1:
        return ""
    try:
        command, text = find_command(entry.command)
        if not any(option.name == "fontsize" for option in command.spec.options):
            return ""
        texts = split_command(command.spec, text)
        _set_text_options(texts, before, after)
        nested = {field.name: field for field in command.spec.options if isinstance(field, Nested)}
        _set_axis_options(texts, nested, before, after)
        _set_legend_option(texts, nested, before, after)
        return compose_command(command.spec, texts)
    except UserError:
        return ""


def _set_text_options(texts: Texts, before: Figure, after: Figure) -> None:
    for name in ("title", "subtitle", "note"):
        if getattr(before, name) != getattr(after, name):
            texts[name] = _title(getattr(after, name))
    if before.font_size != after.font_size:
        texts["fontsize"] = f"{after.font_size:g}"
    if before.name != after.name:
        texts["name"] = after.name


def _set_axis_options(texts: Texts, nested: Mapping[str, Nested], before: Figure, after: Figure) -> None:
    for name in "xy":
        old, new = getattr(before.panels[0], name), getattr(after.panels[0], name)
        if old.label != new.label:
            texts[f"{name}title"] = _title(new.label)
        if old.limits != new.limits:
            low, high = new.limits or _fitted_range(after, name)
            _change(texts, nested[f"{name}scale"], {"range": f"{low:.10g} {high:.10g}"})


def _fitted_range(figure: Figure, axis: str) -> tuple[float, float]:
    """The range that holds the data. Without range() the command would go back to its own, which may not."""
    from plots.scale import whole_scales

    ends = [end for panel in figure.panels for end in whole_scales(panel)["xy".index(axis)].limits]
    return min(ends), max(ends)


def _set_legend_option(texts: Texts, nested: Mapping[str, Nested], before: Figure, after: Figure) -> None:
    if (place := after.legend) != before.legend:
        position = str((_CLOCK | _CORNERS).get(place, ""))
        ring = "0" if place in _CORNERS else ""
        _change(
            texts,
            nested["legend"],
            {"off": place == "off", "on": place == "auto", "position": position, "ring": ring},
        )


def _change(texts: Texts, field: Nested, parts: Texts) -> None:
    texts[field.name] = field.compose(field.split(str(texts.get(field.name, ""))) | parts)


def _title(text: str) -> str:
    return " ".join(map(quote, text.split("\n")))
