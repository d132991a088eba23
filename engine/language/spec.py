"""The description of a command, from which its parser, dialog, menu entry and help page are derived."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from engine.language.abbreviations import command_scope
from engine.language.fields import Field, When

ANY_MODEL = ("*",)


@dataclass(frozen=True, eq=False)
class Command:
    name: str  # One word, or two as in "estat common". Commands may share a name if `after` differs.
    _: KW_ONLY
    title: str  # In the menu and on the dialog.
    summary: str  # One plain sentence.
    menu: tuple[str, ...] = ()  # From engine.commands.shared.menus. Without one the command is only typed.
    order: int = 50  # Place in its menu; a separator falls between tens.
    arguments: Sequence[Field] = ()
    options: Sequence[Field] = ()
    short: str = ""  # The shortest abbreviation, word for word: "g", "est sto".
    aliases: tuple[str, ...] = ()
    fits: type | None = None  # Of a model command: the FittedModel class that it makes.
    after: tuple[str, ...] = ()  # The models that it follows, or ANY_MODEL.
    needs: type | None = None  # A capability. The registry fills `after` with the models that have it.
    suits: tuple[str, ...] = ()  # If it needs no fit: the models after which the window suggests it.
    suited_to: type | None = None  # A capability, from which the registry fills `suits`.
    needs_data: bool = True
    # It takes time and event from stset, always or for one choice of a Switch. Its dialog shows them.
    needs_stset: bool | When = False
    replays: bool = False  # A model: given no argument and no required option, it shows its last fit.
    if_in: bool = False
    condition: str = ""  # Where `if` is the point of the command: its label, on the dialog's first tab.
    rows_of_file: bool = False  # if and in are about a file, and the handler applies them.
    weights: tuple[str, ...] = ()  # Such as ("fweight", "pweight").
    # Under `by`, "repeat" runs the command for each group; with "within" the handler gets the groups.
    by: Literal["", "repeat", "within"] = ""
    raw: bool = False  # The one argument takes the whole text, commas and all, as a prefix needs.
    help: str = ""  # Markdown: when to use it and how to read the result.
    examples: Sequence[str] = ()  # Lines that run in order, from an empty session.
    stores: Mapping[str, str] = field(default_factory=dict)  # Such as {"r(N)": "number of rows"}.
    refused: Mapping[str, str] = field(default_factory=dict)  # Stata options that we lack, with the reason.

    def __post_init__(self) -> None:
        # Commands share fields, and the released abbreviations of a field's words differ by command.
        scope = self.scope
        for part in ("arguments", "options"):
            object.__setattr__(self, part, tuple(own.within(scope) for own in getattr(self, part)))

    @property
    def scope(self) -> str:
        return command_scope(self.name, self.after)

    @property
    def fields(self) -> tuple[Field, ...]:
        return (*self.arguments, *self.options)

    def follows(self, model: str | None) -> bool:
        """Whether the command applies after this model, or after none."""
        return not self.after or (model is not None and (self.after == ANY_MODEL or model in self.after))
