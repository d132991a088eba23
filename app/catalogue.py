"""The commands, arranged as the menus show them."""

from dataclasses import dataclass

from engine.commands.shared.menus import ALL_MENUS, GRAPHICS, STATISTICS
from engine.errors import UserError
from engine.language.literals import uses_macros
from engine.language.spec import Command
from engine.language.syntax import split_command
from engine.runtime.registry import all_commands, find_command
from engine.runtime.state import State

Path = tuple[str, ...]


@dataclass(frozen=True)
class Branch:
    path: Path
    branches: tuple["Branch", ...]
    commands: tuple[Command, ...]

    @property
    def title(self) -> str:
        return self.path[-1]


def branch(path: Path = ()) -> Branch:
    """The menu at this path, with all below it.

    Commands of one name, such as each model's predict, appear once.
    """
    below = (branch(menu) for menu in ALL_MENUS if menu[:-1] == path)
    specs = sorted((c.spec for c in all_commands() if path and c.spec.menu == path), key=_place)
    distinct = {spec.name: spec for spec in specs}
    return Branch(path, tuple(b for b in below if b.branches or b.commands), tuple(distinct.values()))


def other_graphs() -> Branch:
    """Graphs that belong to the Statistics menu, and that users also look for under Graphics."""
    specs = (c.spec for c in all_commands() if c.spec.menu[:1] == STATISTICS)
    drawing = [spec for spec in specs if any(option.name == "xtitle" for option in spec.options)]
    distinct = {
        spec.name: spec for spec in sorted(drawing, key=lambda s: (ALL_MENUS.index(s.menu), _place(s)))
    }
    return Branch((*GRAPHICS, "Survival and model graphs"), (), tuple(distinct.values()))


def model_of(state: State) -> str | None:
    return state.estimates.command if state.estimates else None


def spec_for(line: str, state: State) -> Command | None:
    """The command that a line names; of namesakes, the one for the current model."""
    try:
        return find_command(line, model_of(state))[0].spec
    except UserError:
        return None


def name_of(line: str) -> str:
    """The full name of the line's command; nothing if it has none."""
    return spec.name if (spec := spec_for(line, State())) else ""


def opens_data(line: str) -> bool:
    return name_of(line).partition(" ")[0] in ("use", "import", "example")


def has_option(line: str, name: str) -> bool:
    """Whether the line has this option. One that cannot be read before its macros are in might have it."""
    try:
        command, rest = find_command(line)
        return uses_macros(line) or name in split_command(command.spec, rest)
    except UserError:
        return True


def changes_no_work(line: str) -> bool:
    """Whether the line only writes a file or shows help, so that it has nothing to undo or to save."""
    return bool({"save", "export", "help"} & set(name_of(line).split()))


def applies(spec: Command, state: State) -> bool:
    current = spec_for(spec.name, state) or spec
    return current.follows(model_of(state))


def is_suggested(spec: Command, state: State) -> bool:
    return applies(spec, state) and (not spec.suits or model_of(state) in spec.suits)


def _place(spec: Command) -> tuple[int, str]:
    return spec.order, spec.title
