"""What contrast and pwcompare share: the choice of equations, and the table of comparisons."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.commands.postestimation.margins._options import MCOMPARE, adjustment_of, command_results
from engine.data.matrix import Stored
from engine.errors import Code, UserError, listed
from engine.estimation.display_options import COLUMN_FORMATS, LEVEL, REPORTING, VSQUISH, table_style
from engine.inference.coefficient_table import number_headings
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Outcome
from engine.inference.metrics import TIME_RATIO
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.design import CategoricalVariable
from engine.language.fields import Flag
from engine.language.model_fields import EquationName
from engine.output.result import Methods, Note, Result, warning
from engine.output.table import Heading, Row, Table
from engine.postestimation.contrasts.comparisons import Comparison, TermInEquations
from engine.postestimation.contrasts.equations import Equation, equations_of
from engine.postestimation.contrasts.terms import (
    EQUATIONS,
    FactorTerm,
    known_covariates,
    parse_factor_terms,
    parse_plain_terms,
    require_same_levels,
)
from engine.postestimation.effects import COMPARISON_METHODS, Effect, effect_cells, numbers_of, reasons
from engine.postestimation.multiplicity import Family
from engine.session import Session

COLUMNS = {
    "cieffects": "With confidence intervals",
    "pveffects": "With p-values",
    "effects": "With intervals and p-values",
}
COLUMN_SHORTS = {"cieffects": "ci", "pveffects": "pv", "effects": "eff"}
EFORM = Flag("eform", "Report hazard or time ratios, not their logarithms", aliases=("hr", "or"))
OTHER_OPTIONS = (
    replace(MCOMPARE, tab=""),
    EquationName("equation", "Equation", help="By name or as #2; the main one if empty.", short="eq"),
    Flag("atequations", "Repeat for every event or equation", excludes=("equation",), short="ateq"),
    LEVEL,
    Flag("sort", "Sort the comparisons by size", tab=REPORTING),
    *(field for field in COLUMN_FORMATS if not isinstance(field, Flag)),
    VSQUISH,
)
REFUSED = {
    "asobserved": "For effects averaged over the observed subjects use margins with predict(xb) and dydx().",
    "post": "The estimates are in r(). To test others use test or lincom.",
}


@dataclass(frozen=True, eq=False)
class Compared:
    """One term's comparisons."""

    title: str
    ratio: str  # What exp() of a comparison is called.
    source: TermInEquations
    comparisons: Sequence[Comparison]
    family: Family


def compare(session: Session, call: Call, *, pairwise: bool) -> list[Compared]:
    estimates, sources = session.estimates, _sources(session, call, pairwise)
    with blaming("terms"):
        found = [source.pairs() if pairwise else source.contrasts() for source in sources]
        for source, comparisons in zip(sources, found, strict=True):
            if not any(one.effect.problem or one.effect.gradient.any() for one in comparisons):
                raise UserError(f"The model has no term {source.term} to compare.", Code.NOT_FOUND)
    families = adjustment_of(call).families(estimates, [[one.effect for one in some] for some in found])
    return [
        Compared(_title(session, source), _ratio(estimates, source, pairwise), source, comparisons, family)
        for source, comparisons, family in zip(sources, found, families, strict=True)
    ]


def compared_effects(terms: Sequence[Compared]) -> list[Effect]:
    return [comparison.effect for term in terms for comparison in term.comparisons]


def comparison_tables(session: Session, call: Call, terms: Sequence[Compared]) -> tuple[list[Table], Floats]:
    """A table for each term, and the numbers of them all in their unsorted order."""
    estimates, style, columns = session.estimates, table_style(call, session), call["columns"]
    style = replace(style, tests=columns in ("pveffects", "effects"), intervals=columns != "pveffects")
    tables, blocks = [], []
    for term in terms:
        effects, estimate = compared_effects([term]), term.ratio if call["eform"] else "Contrast"
        numbers = numbers_of(estimates, effects, term.family, style.level, as_ratio=call["eform"])
        order = np.argsort(numbers[:, 0], kind="stable") if call["sort"] else range(len(effects))
        rows = (Row((term.comparisons[i].label, *effect_cells(effects[i], numbers[i], style))) for i in order)
        headings = number_headings(estimate, style, estimates.degrees_of_freedom)
        footnotes = (*adjustment_of(call).footnotes(term.family), *reasons(effects))
        if term.ratio == TIME_RATIO and not call["eform"]:
            footnotes += ("A contrast is a log time ratio: one above 0 means a longer time to the event.",)
        tables.append(Table(term.title, (Heading("Comparison"), *headings), tuple(rows), footnotes))
        blocks.append(numbers)
    return tables, np.vstack(blocks)


def comparison_result(
    session: Session,
    call: Call,
    terms: Sequence[Compared],
    tables: Sequence[Table],
    stored: Stored,
    what: str,
) -> Result:
    """The tables with their notes and the rest of r(). `what` is the subject of the methods sentence."""
    estimates, style, method = session.estimates, table_style(call, session), adjustment_of(call).method
    how = (
        "without adjustment" if method == "noadjust" else f"with the {COMPARISON_METHODS[method]} adjustment"
    )
    return Result(
        *_interpretation_notes(call, estimates, terms),
        *tables,
        *map(Note, style.layout_notes),
        Methods(f"{what} were assessed by Wald tests, {how} for multiple comparisons."),
        returned={**stored, **command_results(call, estimates, style.level), "k_terms": len(terms)},
    )


def _interpretation_notes(call: Call, estimates: Estimates, terms: Sequence[Compared]) -> list[Note]:
    """Notes on where other terms of the model make a comparison mean less than it seems to."""
    notes = []
    for source in (term.source for term in terms):
        named = {*source.term.variables}
        compared = {piece.variable for piece in source.term.pieces} - {EQUATIONS}
        for equation in source.equations:
            every = (coefficient.parts for coefficient in equation.design.coefficients)
            holding = (parts for parts in every if compared & {part.variable for part in parts})
            others = dict.fromkeys(part for parts in holding for part in parts if part.variable not in named)
            if balanced := list(dict.fromkeys(p.variable for p in others if p.level is not None)):
                text = f"{source.term} is averaged equally over the levels of {listed(balanced)}."
                notes.append(Note(text))
            if zero := [p.variable for p in others if p.level is None]:
                text = f"{source.term} is compared at {listed(zero)} = 0. For other values use margins."
                notes.append(warning(text))
            if equation.is_main:
                notes += _partial_effect_warnings(estimates.model.outcomes()[equation.outcome], compared)
    chosen = call["equation"] or call["atequations"] or all(len(t.source.equations) > 1 for t in terms)
    if len(estimates.model.outcomes()) > 1 and not chosen:
        notes.append(
            Note("For the other events, choose an equation or repeat for every equation (atequations).")
        )
    return list(dict.fromkeys(notes))


def _partial_effect_warnings(outcome: Outcome, compared: set[str]) -> Iterator[Note]:
    """Warn where the main equation holds only a part of a covariate's effect."""
    for design in outcome.designs[1:]:
        if not (names := listed(sorted(compared & {*design.variables}))):
            continue
        if outcome.is_ancillary(design):
            yield warning(
                f"The shape of the distribution also depends on {names}, so this is only a part of the "
                "effect. For the whole effect use margins or stcurve."
            )
        else:
            yield warning(
                f"The effect of {names} changes with time, and this is only its constant part. "
                "For the effect at a time use margins with time()."
            )


def _sources(session: Session, call: Call, pairwise: bool) -> list[TermInEquations]:
    estimates = session.estimates
    equations = equations_of(estimates, session.data)
    if not equations:
        raise UserError(f"{call.spec.name} needs a fitted model with covariates.", Code.WRONG_MODEL)
    main = [equation for equation in equations if equation.is_main]
    with blaming("equation", "equation()"):
        wanted = estimates.equation_named(call["equation"]) if call["equation"] else None
    if wanted is not None or not call["atequations"]:
        name = (main or equations)[0].name if wanted is None else wanted
        equations = [equation for equation in equations if equation.name == name]
    with blaming("terms"):
        # Levels are those of each equation, so the text is read for all of them and then for each.
        designs = [design for outcome in estimates.model.outcomes() for design in outcome.designs]
        sources = []
        for place, term in enumerate(_terms(call, known_covariates(designs), main, pairwise)):
            if EQUATIONS in term.variables:
                sources.append(_across_events(call, term, main))
                continue
            holding = [one for one in equations if {*term.variables} <= {*one.design.variables}]
            if not holding:
                where = f"the equation {equations[0].name}" if len(equations) == 1 else "any one equation"
                raise UserError(f"{term} is not in {where}. Choose another with equation().", Code.NOT_FOUND)
            for equation in holding:
                own = _terms(call, known_covariates([equation.design, *designs]), main, pairwise)[place]
                prefix = f"{equation.name}:" if call["atequations"] else ""
                sources.append(TermInEquations(own, [equation], prefix))
    return sources


def _terms(
    call: Call, known: dict[str, CategoricalVariable | None], main: Sequence[Equation], pairwise: bool
) -> list[FactorTerm]:
    if len(main) > 1:
        places = tuple(float(place + 1) for place in range(len(main)))
        known[EQUATIONS] = CategoricalVariable(places, tuple(equation.title for equation in main), 1.0)
    if pairwise:
        return parse_plain_terms(call["terms"], known, "Use contrast for them.")
    return parse_factor_terms(call["terms"], known)


def _across_events(call: Call, term: FactorTerm, main: Sequence[Equation]) -> TermInEquations:
    names = [name for name in term.variables if name != EQUATIONS]
    if call["equation"] or call["atequations"]:
        raise UserError(f"{EQUATIONS} cannot be used with equation() or atequations.")
    if not names:
        raise UserError(
            f"Each event has its own baseline hazard. Compare an effect, as in treat#{EQUATIONS}."
        )
    if lacking := [one.title for one in main if not {*names} <= {*one.design.variables}]:
        raise UserError(f"The equation of {listed(lacking)} lacks {listed(names, 'or')}.", Code.NOT_FOUND)
    require_same_levels([one.design for one in main], names, "Use atequations.")
    return TermInEquations(term, main)


def _title(session: Session, source: TermInEquations) -> str:
    data, term = session.data, source.term
    captions = {name: data[name].caption if name in data else name for name in term.variables}
    captions[EQUATIONS] = "Event"
    sides = (" × ".join(captions[piece.variable] for piece in side) for side in (term.pieces, term.within))
    title = ", within ".join(filter(None, sides))
    first, *others = source.equations
    needs_name = not first.is_main or source.prefix.strip(":") or len(session.estimates.model.outcomes()) > 1
    return f"{first.title}: {title}" if needs_name and not others else title


def _ratio(estimates: Estimates, source: TermInEquations, pairwise: bool) -> str:
    """What exp() of a comparison is called. That of an interaction, a trend or a spline is no plain ratio."""
    pieces = source.term.pieces
    simple = all(p.factor and p.operator not in ("p", "q") and not p.custom for p in pieces)
    is_ratio = simple and (pairwise or len(pieces) == 1) and source.equations[0].is_main
    own = (
        c for c in source.equations[0].design.free if {p.variable for p in c.parts} & {*source.term.variables}
    )
    return (estimates.ratio if is_ratio and all(map(estimates.model.has_ratio, own)) else "") or "exp(b)"
