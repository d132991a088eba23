"""One reference level for a variable in all the lists of covariates of a dialog."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Protocol, runtime_checkable

from dialogs.editors.base import Context
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.language.terms import Equation, parse_terms, stated_references, with_reference


@runtime_checkable
class ListsCovariates(Protocol):
    def references(self) -> dict[str, str]:
        """The reference levels that were chosen, as Factor.base has them."""

    def set_reference(self, variable: str, base: str) -> None: ...


def lists_in(context: Context) -> list[ListsCovariates]:
    return [editor for editor in context.siblings.values() if isinstance(editor, ListsCovariates)]


def chosen_references(context: Context) -> dict[str, str]:
    return {name: base for editor in lists_in(context) for name, base in editor.references().items()}


def completed(terms: Equation, references: Mapping[str, str]) -> Equation:
    """The terms with these reference levels, where they have none of their own."""
    own = stated_references(terms)
    for variable in references.keys() - own.keys():
        terms = with_reference(terms, variable, references[variable])
    return terms


def terms_in(text: str, data: Dataset) -> Equation:
    """The terms in a text; empty if it is not yet a list of covariates."""
    with suppress(UserError):
        return parse_terms(text, data)
    return ()


def respelled(text: str, before: Equation, after: Equation) -> str:
    """What was typed stays as it is unless its terms have changed."""
    return text if before == after else " ".join(map(str, after))
