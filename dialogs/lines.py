"""A dialog's texts to a command line and back, and the checks that need no running."""

import re
from collections.abc import Mapping
from contextlib import suppress

from dialogs.commas import as_shown
from dialogs.macros import expanded
from dialogs.qualifiers import BY, qualifier_fields
from engine.errors import UserError, listed
from engine.language.binding import blaming
from engine.language.call import Call, make_call
from engine.language.literals import as_typed, each_text, uses_macros
from engine.language.scanning import masked, partition
from engine.language.script import commands_in
from engine.language.spec import ANY_MODEL, Command
from engine.language.syntax import Texts, Typed, compose_command, split_command
from engine.language.varlist import expand_varlist
from engine.runtime.registry import find_command
from engine.runtime.scope import scope_of
from engine.runtime.state import State

_QUIET_PREFIXES = re.compile(r"\s*(?:(?:qui\w*|noi\w*|cap\w*)\b[\s:]*)*")
_BY = re.compile(r"(by|bys\w*)\s")


def without_by(line: str) -> str:
    """The command whose dialog a line belongs in; that dialog has a field for the groups."""
    return (partition(line, ":")[1] or line).strip() if _BY.match(line) else line


def write_line(spec: Command, texts: Mapping[str, Typed]) -> str:
    return (f"bysort {texts[BY]}: " if texts.get(BY) else "") + compose_command(spec, texts)


def read_line(spec: Command, line: str, state: State) -> Texts:
    """Each field's text as it is typed. It keeps its macros, unless they reach into other fields."""
    texts = {name: as_typed(run) for name, run in _fields(spec, expanded(line, state)).items()}
    with suppress(UserError):
        for name, typed in _fields(spec, line).items() if uses_macros(line) else ():
            meant = as_typed(each_text(lambda text: expanded(text, state).strip(), typed))
            if uses_macros(typed) and meant == texts.get(name, ""):
                texts[name] = typed
    fields = {field.name: field for field in (*spec.fields, *qualifier_fields(spec))}
    return {name: typed if name == BY else as_shown(fields[name], typed) for name, typed in texts.items()}


def without_quiet_prefixes(line: str) -> str:
    """The line without quietly, noisily and capture, since a dialog shows its results and mistakes."""
    return _QUIET_PREFIXES.sub("", line, 1)


def _fields(spec: Command, line: str) -> Texts:
    line, groups = line.strip(), {}
    if not spec.raw:
        line = without_quiet_prefixes(line)
        if _BY.match(line):
            prefix, command = partition(line, ":")
            line, groups = command or "", {BY: partition(prefix.split(maxsplit=1)[-1], ",")[0]}
    return split_command(spec, _after_name(spec, line)) | groups


def obstacle(spec: Command, state: State) -> str:
    """Why the command cannot run yet, whatever the dialog holds."""
    if spec.needs_data and not state.data.columns:
        return "There are no data yet. Open a file, or an example from the File menu."
    if not spec.follows(state.estimates.command if state.estimates else None):
        if spec.after == ANY_MODEL or not state.estimates:
            return "Fit a model first."
        return f"This does not apply to the current model. It follows {listed(spec.after, 'or')}."
    return ""


def check_texts(spec: Command, texts: Mapping[str, Typed], state: State) -> Call:
    """Raise the UserError that parsing the command would, attached to its field."""
    for name, typed in texts.items():
        with blaming(name):
            for text in typed if isinstance(typed, list) else [str(typed)]:
                _check_contained(text, spec, name)
    with blaming(BY):
        expand_varlist(re.sub(r"[()]", " ", expanded(str(texts.get(BY, "")), state)), state.data)
    line = expanded(compose_command(spec, texts), state)
    return make_call(spec, line, line[len(spec.name) :], scope_of(state))


def _check_contained(text: str, spec: Command, name: str) -> None:
    """Refuse a field's text that would run into the next field, or hide it in a comment."""
    if spec.raw:
        return
    outline = masked(text)
    in_parentheses = [field.name for field in spec.fields if field.enclosed or field in spec.options]
    if "," in outline and name not in in_parentheses:
        raise UserError("A comma cannot stand here. Put spaces between items.")
    if [command for _, command in commands_in(f"x {text} x")] != [f"x {text} x"]:
        raise UserError("// and /* start a comment, and cannot stand here.")


def _after_name(spec: Command, line: str) -> str:
    with suppress(UserError):
        command, text = find_command(line)
        if command.spec.name == spec.name:
            return text
    if line.startswith(spec.name):
        return line[len(spec.name) :]
    raise UserError(f"This is not a {spec.name} command.")
