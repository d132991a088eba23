"""Asks the parser which spellings it accepts. At a release, record them with:

python -m tests.engine.language.spellings
"""

import hashlib
import textwrap
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

from engine.commands.graphics import twoway
from engine.commands.programming import by, statsby
from engine.commands.shared.graph_fields import Styles
from engine.commands.survival import _risk_table_option
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimators.interval_cox.commands import stmgintcox
from engine.language.abbreviations import COMMANDS, RECORD, expand_entries
from engine.language.binding import Nested
from engine.language.fields import Choice, Flag, OneOf, Switch
from engine.language.syntax import split_command
from engine.runtime.registry import all_commands, find_command

# Fields that a handler parses itself, so that no command's spec leads to them.
PARSED_BY_HANDLERS = {
    "by": by.OPTIONS,
    "statsby": statsby.OPTIONS,
    "stmgintcox/own": stmgintcox.OWN_OPTIONS,
    "sts graph/risktable": _risk_table_option.OPTIONS,
    "twoway": twoway.OPTIONS,
    "twoway/plot": twoway.PLOT,
}
HEADER = """\
# The spellings that released versions accept, each of which keeps its meaning. Do not edit: at a release,
# `python -m tests.engine.language.spellings` writes this file.
# Letters in [] may be left off, () means that a value follows, and = names the word that an alias stands for.
"""


@dataclass(frozen=True)
class Words:
    """The words of one scope."""

    meanings: list[tuple[str, str]]  # Each word and alias in full, with what it should mean.
    parse: Callable[[str], str | None]

    def meaning_of(self, spelling):
        try:
            return self.parse(spelling)
        except UserError:
            return None

    def accepted(self):
        stems = {stem for word, _ in self.meanings for stem in _beginnings(word.removesuffix("()"))}
        endings = {"()" if word.endswith("()") else "" for word, _ in self.meanings}
        spellings = sorted(stem + ending for stem in stems for ending in endings)
        return {spelling: meaning for spelling in spellings if (meaning := self.meaning_of(spelling))}


def all_scopes():
    specs = [command.spec for command in all_commands()]
    names = [(word, spec.name) for spec in specs for word in (spec.name, *spec.aliases)]
    scopes = {COMMANDS: Words(sorted(set(names)), _command_named)}
    namesakes = Counter(spec.name for spec in specs)
    for spec in specs:
        is_shared = namesakes[spec.name] > 1 and spec.after
        for scope in [f"{spec.name} after {model}" for model in spec.after] if is_shared else [spec.name]:
            scopes |= command_scopes(scope, spec)
    for scope, field in PARSED_BY_HANDLERS.items():
        scopes |= _field_scopes(scope, field)
    return scopes


def command_scopes(scope, spec):
    return _option_scopes(scope, spec, lambda text: split_command(spec, f", {text}"))


def _command_named(spelling):
    command, rest = find_command(spelling)
    return None if rest else command.spec.name


def _option_scopes(scope, owner, split):
    """`owner` is a command or a Nested field."""
    options = [field for field in owner.options if not isinstance(field, Switch)]
    meanings = []
    for field in options:
        if isinstance(field, OneOf):
            meanings += [(word, word) for word in field.choices]
            continue
        endings = [""] if isinstance(field, Flag) else ["()"] if field.bare is None else ["", "()"]
        meanings += [
            (word + end, field.keyword) for word in (field.keyword, *field.aliases) for end in endings
        ]

    def parse(spelling):
        [(name, text)] = split(spelling.replace("()", "(1)")).items()
        field = next(field for field in options if field.name == name)
        return text if isinstance(field, OneOf) else field.keyword

    scopes = {scope: Words(meanings, parse)} if meanings else {}
    for field in (*owner.arguments, *options):
        scopes |= _field_scopes(f"{scope}/{field.keyword}", field)
    return scopes


def _field_scopes(scope, field):
    if isinstance(field, Nested):
        return _option_scopes(
            scope, field, lambda text: field.split(f", {text}" if field.arguments else text)
        )
    if isinstance(field, Styles):
        return {scope: Words([(word, word) for word, _ in field.styles], partial(_style_named, field))}
    if type(field) is Choice:
        return {scope: Words([(word, word) for word in field.choices], partial(field.parse, data=Dataset()))}
    return {}


def _style_named(field, spelling):
    """Several words may give one style, so a spelling means the first of them that it begins."""
    styles = dict(field.styles)
    [style] = field.parse(spelling, Dataset())
    words = [word for word in styles if styles[word] == style and word.startswith(spelling)]
    return spelling if spelling in words else next(iter(words), None)


def _beginnings(name):
    beginnings = ([word[:length] for length in range(1, len(word) + 1)] for word in name.split())
    return [" ".join(words) for words in product(*beginnings)]


def entries_for(accepted):
    """Few entries that expand to exactly these spellings."""
    entries = []
    while missing := accepted.items() - expand_entries(entries).items():
        spelling, meaning = max(
            missing, key=lambda item: (item[0].removesuffix("()") == item[1], len(item[0]), item)
        )
        entries.append(_entry(spelling, meaning, accepted))
    assert expand_entries(entries) == accepted
    return sorted(entries, key=lambda entry: entry.replace("[", "").replace("]", ""))


def _entry(spelling, meaning, accepted):
    stem = spelling.removesuffix("()")
    ending, words, patterns = spelling[len(stem) :], stem.split(), []
    for place, word in enumerate(words):
        shortest = len(word)
        for length in range(len(word) - 1, 0, -1):
            found = accepted.get(" ".join([*words[:place], word[:length], *words[place + 1 :]]) + ending)
            if found is None:
                break
            if found == meaning:
                shortest = length
        patterns.append(f"{word[:shortest]}[{word[shortest:]}]".removesuffix("[]"))
    return " ".join(patterns) + ending + ("" if stem == meaning else f"={meaning}")


def checksum_line(accepted_by_scope):
    """Made from the parser's own answers, so it shows that the entries are read back as they were meant."""
    answers = sorted((scope, *pair) for scope, pairs in accepted_by_scope.items() for pair in pairs.items())
    return f"# {len(answers)} spellings, checksum {hashlib.sha256(repr(answers).encode()).hexdigest()[:16]}\n"


def record():
    accepted_by_scope = {scope: words.accepted() for scope, words in sorted(all_scopes().items())}
    text = HEADER + checksum_line(accepted_by_scope)
    for scope, accepted in accepted_by_scope.items():
        # An entry of two words stays on one line.
        entries = ", ".join(entry.replace(" ", "\0") for entry in entries_for(accepted))
        lines = textwrap.fill(f"{scope}: {entries}", 110, subsequent_indent="    ", break_on_hyphens=False)
        text += lines.replace("\0", " ") + "\n"
    RECORD.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    record()
