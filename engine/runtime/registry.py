"""Finding the commands, and the one that a line names."""

import importlib
import pkgutil
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import Any

from engine.errors import Code, UserError, listed, suggest
from engine.language.abbreviations import COMMANDS, released_spellings
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result

# Stata's commands that users may expect, and why they are not here.
_NOT_OFFERED = {
    "svy": "Survey estimation is not part of Intervale.",
    "svyset": "Survey estimation is not part of Intervale.",
    "lassogof": "Lasso models are not part of Intervale.",
    "shell": "Intervale runs no other programs.",
    "sysuse": "The example command loads the bundled data.",
    **dict.fromkeys(("browse", "edit"), "The Data tab shows and edits the data."),
    **dict.fromkeys(("tab1", "tab2"), "Use tabulate for each table."),
    **dict.fromkeys(("table", "tabstat"), "Use dtable, or summarize with by."),
    **dict.fromkeys(("collapse", "contract"), "Use egen with by(), and keep one row of each group."),
    **dict.fromkeys(("mvdecode", "mvencode"), "Use recode, as in recode x (99 = .)."),
    "duplicates": "isid names repeated rows, and bysort id: keep if _n == 1 keeps the first of each.",
    "misstable": "describe and codebook count the missing values.",
    "clonevar": "Use generate, and label the new variable.",
    "xtile": "Use egen with cut() and group().",
    "insheet": "Use import delimited.",
    "outsheet": "Use export delimited.",
    "saveold": "save writes a file that Stata 14 and later can open.",
    "putexcel": "export results writes tables and graphs to Excel.",
    "program": "Put the commands in a do-file, which do can run with arguments.",
    **dict.fromkeys(("stpm2", "stpm3"), "stpm fits parametric survival models."),
    "stcrreg": "For cause-specific hazards, name one cause in stset's failure() and fit stcox.",
    **dict.fromkeys(("strate", "stptime"), "stsum gives the time at risk and the rate of events."),
    "ltable": "sts list gives the Kaplan–Meier table.",
    **dict.fromkeys(("eststo", "esttab", "estout"), "Use estimates store, and then etable."),
    "mata": "Intervale has no Mata.",
    "webuse": "Intervale opens no network address. The example command loads the bundled data.",
}


@dataclass(frozen=True, eq=False)
class Registered:
    spec: Command
    run: Callable[[Any, Call], Result]  # It is given the Session, which imports this module.


@cache
def all_commands() -> tuple[Registered, ...]:
    folders = ["engine.commands", *(f"{package}.commands" for package in estimator_packages())]
    modules = [module for folder in folders for module in _modules_in(folder)]
    handlers = {spec: run for module in modules for spec, run in _handlers_in(module).items()}
    models = sorted((spec for spec in handlers if spec.fits), key=lambda spec: spec.order)
    return tuple(Registered(_with_models(spec, models), run) for spec, run in handlers.items())


def _handlers_in(module: ModuleType) -> dict[Command, Callable[[Any, Call], Result]]:
    """A module defines one command by SPEC and run, or a family of small ones by HANDLERS."""
    return {module.SPEC: module.run} if "SPEC" in vars(module) else vars(module).get("HANDLERS", {})


def _with_models(spec: Command, models: Sequence[Command]) -> Command:
    """The command, with the names of the models that have the capability that it asks for."""

    def having(capability: type) -> list[Command]:
        return [model for model in models if model.fits and issubclass(model.fits, capability)]

    if spec.needs:
        return replace(spec, after=tuple(model.name for model in having(spec.needs)))
    if spec.suited_to:
        # A command that takes its times from stset suits models that can, and one of intervals the others.
        suited = having(spec.suited_to)
        if spec.needs_stset or any(field.name == "interval" for field in spec.fields):
            suited = [model for model in suited if bool(model.needs_stset) == bool(spec.needs_stset)]
        return replace(spec, suits=tuple(model.name for model in suited))
    return spec


def estimator_packages() -> list[str]:
    package = importlib.import_module("engine.estimators")
    return [found.name for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")]


def _modules_in(folder: str) -> list[ModuleType]:
    found = pkgutil.walk_packages(importlib.import_module(folder).__path__, f"{folder}.")
    return [importlib.import_module(module.name) for module in found]


def find_command(line: str, model: str | None = None) -> tuple[Registered, str]:
    """The command, and the text after its name. Of namesakes it is the one that follows `model`, if any."""
    # A word after sts is a mistyped subcommand, not an argument of the graph that sts alone draws.
    for pattern in (r"\s*(\w+)\s+(\w+)", r"\s*(?!sts\s+(?!i[fn]\b)\w)(\w+)"):
        typed = re.match(pattern, line)
        if typed and (named := _by_spelling().get(typed.groups())):
            return max(named, key=lambda command: command.spec.follows(model)), line[typed.end() :]
    raise _unknown(line)


@cache
def _by_spelling() -> dict[tuple[str, ...], list[Registered]]:
    full: dict[tuple[str, ...], list[Registered]] = {}
    abbreviated: dict[tuple[str, ...], list[Registered]] = {}
    # Of two commands that share a spelling the first wins: sca is scalar, although sc is scatter.
    for command in sorted(all_commands(), key=lambda command: -len(command.spec.short)):
        spec = command.spec
        for name in (spec.name, *spec.aliases):
            full.setdefault(tuple(name.split()), []).append(command)
        for spelling in _abbreviations(spec.name.split(), (spec.short or spec.name).split()):
            abbreviated.setdefault(spelling, []).append(command)
    released = {
        tuple(spelling.split()): [one for one in full[tuple(name.split())] if one.spec.name == name]
        for spelling, name in released_spellings(COMMANDS).items()
    }
    return abbreviated | full | released


def _abbreviations(name: list[str], short: list[str]) -> list[tuple[str, ...]]:
    if not name:
        return [()]
    heads = [name[0][:length] for length in range(len(short[0]), len(name[0]) + 1)]
    return [(head, *rest) for head in heads for rest in _abbreviations(name[1:], short[1:])]


def _unknown(line: str) -> UserError:
    first, second = [*re.findall(r"[^\s,:]+", line[:200]), "", ""][:2]
    names = sorted({command.spec.name for command in all_commands()})
    members = (c for spelling, named in _by_spelling().items() if spelling[:-1] == (first,) for c in named)
    family = sorted({command.spec.name for command in members})
    if first in _NOT_OFFERED:
        message = f"{first} is not available. {_NOT_OFFERED[first]}"
    elif family:
        typed = f"{first} {second}".strip()
        message = f"There is no command {typed}. There {'are' if len(family) > 1 else 'is'} {listed(family)}."
    else:
        message = f"There is no command {first or line.strip()}.{suggest(first, names)}"
    return UserError(message, Code.UNKNOWN_COMMAND)
