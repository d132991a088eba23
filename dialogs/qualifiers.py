"""The by/if/in tab: groups, rows and weights, as fields like any other."""

from dialogs.editors.weights import WeightField
from engine.language.fields import Expression, Field, Raw
from engine.language.spec import Command
from engine.language.variable_fields import Variables

BY = "by:"  # Not "by", which some commands have as an option.


def qualifier_tab(spec: Command) -> str:
    return "/".join(name for name, taken in (("by", spec.by), ("if/in", spec.if_in)) if taken) or "Weights"


def qualifier_purpose(spec: Command) -> str:
    """What the tab is for. It has Stata's name, which tells a newcomer nothing."""
    offered = {"use only some of the rows": spec.if_in, "take one group at a time": spec.by}
    uses = [use for use, taken in offered.items() if taken]
    return f"Here you can {', or '.join(uses)}." if uses else ""


def qualifier_fields(spec: Command) -> list[Field]:
    tab, found = qualifier_tab(spec), list[Field]()
    if spec.by:
        label = "Repeat for each group of" if spec.by == "repeat" else "Work within each group of"
        found.append(
            Variables(BY, label, kind="grouping", tab=tab, help="The data are sorted by these first.")
        )
    if spec.if_in:
        condition = "Such as age >= 50 & !missing(age)."
        found += [
            Expression("if", spec.condition or "Use only rows where", tab=tab, help=condition),
            Raw("in", "Use only row numbers", tab=tab, help="A range such as 1/100."),
        ]
    if spec.weights:
        found.append(WeightField("weight", "Weights", spec.weights, tab=tab))
    return found
