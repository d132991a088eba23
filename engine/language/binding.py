"""The texts of a command's fields to checked values."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self

from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.language.fields import Field, Flag, OneOf, Switch, Vocabulary
from engine.language.scanning import partition
from engine.language.syntax import (
    Texts,
    Typed,
    compose_arguments,
    compose_options,
    split_arguments,
    split_options,
)


@dataclass(frozen=True)
class Arguments:
    """A value for every field: what was typed, else its default."""

    values: Mapping[str, Any]
    texts: Mapping[str, Typed]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def get(self, name: str, fallback: Any = None) -> Any:
        """For code shared by commands of which only some have the field."""
        return self.values.get(name, fallback)

    def given(self, name: str) -> bool:
        return name in self.texts


@dataclass(frozen=True, kw_only=True)
class Nested(Vocabulary):
    """An option with arguments and options of its own: vce(cluster id, post). The value is an Arguments."""

    arguments: Sequence[Field] = ()
    options: Sequence[Field] = ()
    refused: Mapping[str, str] | None = None  # Stata's options that we lack, with the reason.

    def within(self, scope: str) -> Self:
        return self.scoped(f"{scope}/{self.keyword}")

    def scoped(self, scope: str) -> Self:
        """Call this on options that a handler parses itself, since no Command does it for them."""
        arguments = tuple(field.within(scope) for field in self.arguments)
        options = tuple(field.within(scope) for field in self.options)
        return replace(self, scope=scope, arguments=arguments, options=options)

    def split(self, text: str) -> Texts:
        # With no arguments, as in legend(off), the options need no comma.
        main, options = partition(text, ",") if self.arguments else ("", text)
        texts = split_arguments(self.arguments, main)
        return texts | split_options(self.options, options or "", self.refused, self.scope)

    def compose(self, texts: Mapping[str, Typed]) -> str:
        main, options = compose_arguments(self.arguments, texts), compose_options(self.options, texts)
        return f"{main}, {options}" if options and self.arguments else main or options

    def parse(self, text: str, data: Dataset) -> Any:
        return bind(self.arguments, self.options, self.split(text), data)


def bind(
    arguments: Sequence[Field],
    options: Sequence[Field],
    texts: Texts,
    data: Dataset,
    *,
    partial: bool = False,
) -> Arguments:
    """With `partial`, required fields may be left out."""
    fields = {field.name: field for field in (*arguments, *options)}
    values = switch_values(list(fields.values()), texts)
    for name, field in fields.items():
        if name not in values:
            with blaming(name, "" if field in arguments else f"{field.keyword}()"):
                values[name] = _value(field, texts.get(name), data)
    for name, field in fields.items():
        enabled = is_enabled(field, values)
        if name in texts:
            _check_company(field, fields, texts, enabled, arguments)
        elif field.required and enabled and not partial:
            where = "" if field in arguments else f" ({_spelling(field, texts)})"
            raise UserError(f'"{field.label}" is required{where}.', field=name)
    return Arguments(values, texts)


def is_enabled(field: Field, values: Mapping[str, Any]) -> bool:
    """`values` may be parsed values or a dialog's texts, as long as choices have their defaults in it."""
    if field.when is None:
        return True
    value = values.get(field.when.field)
    filled = value is not None and value is not False and value not in ("", (), [])
    return (value in field.when.values if field.when.values else filled) != field.when.negated


def switch_values(fields: Sequence[Field], texts: Mapping[str, Typed]) -> dict[str, Any]:
    """For each Switch, the choice that enables most of the fields given."""

    def best(switch: Switch) -> str:
        ruled = [f for f in fields if f.name in texts and f.when and f.when.field == switch.name]
        choices = sorted(switch.choices, key=lambda choice: choice != switch.default)
        return max(choices, key=lambda choice: sum(is_enabled(f, {switch.name: choice}) for f in ruled))

    return {field.name: best(field) for field in fields if isinstance(field, Switch)}


@contextmanager
def blaming(field: str, place: str = "") -> Iterator[None]:
    """Attach any UserError to a field, so that the dialog shows it there."""
    try:
        yield
    except UserError as error:
        message = f"In {place}: {error}" if place else str(error)
        raise UserError(message, error.code, field=field, offer=error.offer) from None


def _value(field: Field, typed: Typed | None, data: Dataset) -> Any:
    if typed is None:
        return () if field.repeats else field.default
    if isinstance(typed, list):
        return tuple(field.parse(text, data) for text in typed)
    if isinstance(typed, bool):
        return True if isinstance(field, Flag) else field.bare
    return field.parse(typed, data)


def _check_company(
    field: Field, fields: Mapping[str, Field], texts: Texts, enabled: bool, arguments: Sequence[Field]
) -> None:
    rivals = [fields[name] for name in field.excludes if name in texts]
    if field.when and not enabled:
        ruler = fields[field.when.field]
        if isinstance(ruler, Switch):
            ruled = (f for f in fields.values() if f.when and f.when.field == ruler.name)
            rivals += [f for f in ruled if f.name in texts and f.when != field.when]
        elif field.when.negated and ruler.name in texts:
            rivals.append(ruler)
        if not rivals:
            choices = " or ".join(() if field.when.negated else field.when.values)
            bare = isinstance(ruler, OneOf | Flag | Switch) or ruler in arguments
            needed = choices if bare and choices else _spelling(ruler, {}).replace("()", f"({choices})")
            raise UserError(f"{_spelling(field, texts)} can be used only with {needed}.", field=field.name)
    if rivals:
        pair = f"{_spelling(field, texts)} and {_spelling(rivals[0], texts)}"
        raise UserError(f"The options {pair} exclude each other.", field=field.name)


def _spelling(field: Field, texts: Mapping[str, Typed]) -> str:
    if isinstance(field, OneOf):
        return str(texts.get(field.name) or " or ".join(field.choices))
    return field.keyword if isinstance(field, Flag) else f"{field.keyword}()"
