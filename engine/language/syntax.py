"""A command line to the text of each field, and back. Neither direction looks at the data."""

import re
from collections.abc import Mapping, Sequence

from engine.errors import UserError, suggest
from engine.language.abbreviations import released_spellings, resolve_abbreviation
from engine.language.fields import Field, Flag, OneOf, Switch
from engine.language.scanning import masked, partition, words
from engine.language.spec import Command

# For each field that was given: its text; True for a bare option; a list for one that repeats.
# The keys "if", "in" and "weight" hold those qualifiers.
Typed = str | bool | list[str]
Texts = dict[str, Typed]

QUALIFIERS = ("weight", "if", "in")
_QUALIFIER = re.compile(r"(?<!\S)(?:(if)(?![^\s(!])|(in|using)(?![^\s\"])|\[\0*\])")
_WEIGHT = re.compile(r"\[\s*(?:[afip]w\w*|w|weight|freq\w*)\s*=")


def split_command(spec: Command, text: str) -> Texts:
    """`text` is what follows the command's name."""
    if spec.raw:
        return {spec.arguments[0].name: text.strip()} if text.strip() else {}
    main, options = partition(text, ",")
    main, qualifiers = _cut_qualifiers(main)
    for name in qualifiers:
        if not (spec.weights if name == "weight" else spec.if_in):
            raise UserError(f"{spec.name} does not take {'weights' if name == 'weight' else name}.")
    texts = split_arguments(spec.arguments, main)
    return texts | split_options(spec.options, options or "", spec.refused, spec.scope) | qualifiers


def compose_command(spec: Command, texts: Mapping[str, Typed]) -> str:
    weight = f"[{texts['weight']}]" if texts.get("weight") else ""
    limits = [f"{name} {texts[name]}" for name in ("if", "in") if texts.get(name)]
    main = " ".join(filter(None, [spec.name, compose_arguments(spec.arguments, texts), *limits, weight]))
    options = compose_options(spec.options, texts)
    return f"{main}, {options}" if options else main


def compose_arguments(arguments: Sequence[Field], texts: Mapping[str, Typed]) -> str:
    given = [field for field in arguments if texts.get(field.name) and not isinstance(field, Switch)]
    leads = {f.name: "" if f.lead.endswith("?") and len(given) == 1 else f.lead.rstrip("?") for f in given}
    plain = (f"{leads[f.name]} {texts[f.name]}" for f in given if not f.enclosed)
    return " ".join(map(str.strip, plain)) + "".join(f"({texts[f.name]})" for f in given if f.enclosed)


def compose_options(options: Sequence[Field], texts: Mapping[str, Typed]) -> str:
    pieces: list[str] = []
    for field in options:
        typed = texts.get(field.name)
        if not typed or isinstance(field, Switch):
            continue
        if isinstance(field, OneOf):
            pieces.append(str(typed))
        elif typed is True or isinstance(field, Flag):
            pieces.append(field.keyword)
        else:
            pieces += [f"{field.keyword}({text})" for text in (typed if isinstance(typed, list) else [typed])]
    return " ".join(pieces)


def split_arguments(arguments: Sequence[Field], text: str) -> Texts:
    texts: Texts = {}
    fields = [field for field in arguments if not isinstance(field, Switch)]
    for field in [field for field in fields if field.pattern or field.enclosed]:
        fields.remove(field)
        if found := re.search(field.pattern or r"\((\0*)\)\s*$", masked(text)):
            texts[field.name] = text[slice(*found.span(found.lastindex or 0))].strip()
            text = f"{text[: found.start()]} {text[found.end() :]}".strip()
    for field in [field for field in reversed(fields) if field.lead]:
        lead = field.lead.rstrip("?")
        text, after = partition(text, r"(?<![=<>!~])=(?!=)" if lead == "=" else rf"(?<!\S){lead}(?![^\s\"])")
        if after:
            texts[field.name] = after
    # Without its `using`, the file is the only argument.
    waiting = [f for f in fields if f.lead.endswith("?") and f.name not in texts]
    waiting = waiting or [f for f in fields if not f.lead]
    for place, field in enumerate(waiting):
        if not text:
            break
        # A field of many words leaves one word for each of the fields after it.
        pieces = words(text)
        count = 1 if field.one_word else max(1, len(pieces) - len(waiting[place + 1 :]))
        whole = count == len(pieces)
        texts[field.name], text = (
            (text, "") if whole else (" ".join(pieces[:count]), " ".join(pieces[count:]))
        )
    if text:
        raise UserError(f'"{text}" was not expected here. Options come after a comma.')
    return texts


def split_options(
    options: Sequence[Field], text: str, refused: Mapping[str, str] | None = None, scope: str = ""
) -> Texts:
    texts: Texts = {}
    known = _option_words(options)
    outline = masked(text)
    for found in re.finditer(r"([^\s(,]+)(?:\s*\((\0*)\))?|\(\0*\)", outline):
        if found[1] is None:
            raise UserError(f"{text[slice(*found.span())]} needs the name of an option before it.")
        typed = text[slice(*found.span(1))]
        content = None if found[2] is None else text[slice(*found.span(2))].strip()
        word = released_spellings(scope).get(typed if content is None else f"{typed}()", "")
        if word not in known:
            word = _option_word(typed, known, refused or {}, content is not None)
        _store(texts, known[word], word, content)
    return texts


def _cut_qualifiers(text: str) -> tuple[str, Texts]:
    marks = [m for m in _QUALIFIER.finditer(masked(text)) if m.lastindex or _WEIGHT.match(text, m.start())]
    qualifiers: Texts = {}
    main = text[: marks[0].start()] if marks else text
    for mark, stop in zip(marks, [*(m.start() for m in marks[1:]), len(text)], strict=False):
        name, after = mark[1] or mark[2] or "weight", text[mark.end() : stop].strip()
        if name == "using":
            main += f" using {after}"
        elif name in qualifiers:
            raise UserError(f"{name} is given twice.")
        elif name == "weight":
            qualifiers[name] = text[mark.start() + 1 : mark.end() - 1].strip()
            main += f" {after}"
        elif not after:
            raise UserError(f"Something must follow {name}.", field=name)
        else:
            qualifiers[name] = after
    return main.strip(), qualifiers


def _option_words(options: Sequence[Field]) -> dict[str, Field]:
    return {
        word: field
        for field in options
        if not isinstance(field, Switch)
        for word in (field.choices if isinstance(field, OneOf) else (field.keyword, *field.aliases))
    }


def _option_word(typed: str, known: dict[str, Field], refused: Mapping[str, str], has_content: bool) -> str:
    if typed in refused:
        raise UserError(f"The option {typed} is not available. {refused[typed]}")
    stem = typed.rstrip("0123456789")
    if stem in known and known[stem].repeats:
        return stem
    shorts = {
        word: (field.shorts or {}).get(word, "") if isinstance(field, OneOf) else field.short
        for word, field in known.items()
        # Whether parentheses follow tells many abbreviations apart.
        if word == typed or field.bare is not None or has_content != isinstance(field, Flag | OneOf)
    }
    word = resolve_abbreviation(typed, shorts)
    if word is None:
        raise UserError(f"There is no option {typed} here.{suggest(typed, known)}")
    return word


def _store(texts: Texts, field: Field, word: str, content: str | None) -> None:
    earlier = texts.get(field.name)
    if isinstance(field, Flag | OneOf):
        if content is not None:
            raise UserError(f"The option {word} takes no parentheses.", field=field.name)
        if isinstance(field, OneOf) and earlier not in (None, word):
            raise UserError(f"The options {earlier} and {word} exclude each other.", field=field.name)
        texts[field.name] = word if isinstance(field, OneOf) else True
    elif not content and field.bare is None:
        raise UserError(f"The option {word} needs a value in parentheses.", field=field.name)
    elif field.repeats:
        texts[field.name] = [*(earlier if isinstance(earlier, list) else []), content or ""]
    elif earlier is not None:
        raise UserError(f"The option {word} is given twice.", field=field.name)
    else:
        texts[field.name] = content or True
