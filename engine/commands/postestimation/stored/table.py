import math
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import product

import numpy as np

from engine.commands.postestimation.stored._equations import matched_equations, matching_notes, row_names
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError
from engine.inference.coefficient_table import inference_matrix
from engine.inference.estimates import Estimates
from engine.inference.metrics import ancillary_titles, time_metric_notes
from engine.inference.wald import statistic_name
from engine.language.call import Call
from engine.language.data_fields import CoefficientNames
from engine.language.fields import DisplayFormat, Flag, Numbers, Raw, Text
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Result
from engine.output.table import COUNT, ESTIMATE, P_VALUE, STATISTIC, Cell, Heading, Row, Table
from engine.output.table import Number as Formatted
from engine.postestimation.comparison import CRITERIA, information_criteria
from engine.session import Session

STARS = (0.05, 0.01, 0.001)
_ROWS = {"b": ("", ESTIMATE), "se": ("std. err.", ESTIMATE), "t": ("z", STATISTIC), "p": ("p", P_VALUE)}
_LAYOUT = (
    *(
        Raw(name, "Accepted, and changes nothing", short=short, hidden=True)
        for name, short in (("varwidth", "var"), ("modelwidth", "model"), ("style", "sty"))
    ),
    Flag("newpanel", "Accepted, and changes nothing", hidden=True),
)

SPEC = Command(
    "estimates table",
    title="Coefficients of models side by side",
    summary="Shows the coefficients of stored models in adjacent columns.",
    menu=STORED_MODELS,
    order=30,
    short="est t",
    needs_data=False,
    arguments=[StoredModels("models", "Models", current=True)],
    options=[
        Flag("eform", "Show hazard or time ratios, not coefficients"),
        DisplayFormat("b", "Format of the coefficients", bare=ESTIMATE),
        DisplayFormat("se", "Show standard errors", bare=ESTIMATE),
        DisplayFormat("t", "Show z statistics", bare=STATISTIC),
        DisplayFormat("p", "Show p-values", bare=P_VALUE),
        Numbers(
            "star",
            "Mark p-values with stars",
            bare=STARS,
            positive=True,
            maximum=1,
            help="Up to three limits; 0.05 0.01 0.001 if none.",
        ),
        Raw(
            "stats",
            "Model statistics",
            suggestions={"N": "Rows", "ll": "Log likelihood", "aic": "AIC", "bic": "BIC"},
            help="Any names from e(), and aic or bic.",
        ),
        CoefficientNames("keep", "Show only"),
        CoefficientNames("drop", "Leave out"),
        Raw(
            "equations",
            "Equations to line up, by their numbers",
            help="1 for each model's first; 1:2 for the first of one model and the second of the next.",
            short="eq",
            hidden=True,
        ),
        Flag("varlabel", "Show labels, not names", preset="varlabel", aliases=("label",)),
        DisplayFormat("stfmt", "Format of the model statistics", short="stf", hidden=True),
        *_LAYOUT,
        Text("title", "Title"),
    ],
    help="This is for a quick look. For a paper use `etable`.",
    examples=[*TWO_MODELS, "estimates table small large, eform se stats(N aic)"],
    stores={
        "r(coef)": "a coefficient and its variance for each model",
        "r(stats), r(names)": "the statistics; the models",
    },
)


def run(session: Session, call: Call) -> Result:
    models = named_models(session, call["models"])
    matched = matched_equations(call["equations"] or "", models)
    places = {name: row_names(model, matched[name]) for name, model in models.items()}
    keys = _chosen(list(dict.fromkeys(key for own in places.values() for key in own)), call)
    limits = sorted(call["star"] or (), reverse=True)
    statistics = {
        name: [_statistic(model, name) for model in models.values()] for name in (call["stats"] or "").split()
    }
    rows = list(_coefficient_rows(models, places, keys, call))
    for number, (name, values) in enumerate(statistics.items()):
        usual = [COUNT if value % 1 == 0 else "%12.3f" for value in values]
        pairs = zip(values, usual, strict=True)
        cells = [(None if math.isnan(v) else Formatted(v, call["stfmt"] or own), "") for v, own in pairs]
        rows.append(Row((name, *_spaced(cells, bool(limits))), style="body" if number else "total"))
    headings = [heading for name in models for heading in (Heading(name), Heading(""))[: 1 + bool(limits)]]
    legend = ["; ".join(f"{'*' * (i + 1)} p < {limit:g}" for i, limit in enumerate(limits))] if limits else []
    if call["eform"] and not all(all(_as_ratios(model, call)) for model in models.values()):
        has_ancillary = any(map(ancillary_titles, models.values()))
        baseline = "Ancillary parameters, splines" if has_ancillary else "Splines"
        legend.append(f"{baseline}, constants and effects that vary with time are not exponentiated.")
    legend += time_metric_notes(models, as_ratios=call["eform"])
    legend += matching_notes(matched)
    title = call["title"] or ("Exponentiated coefficients" if call["eform"] else "Coefficients")
    returned: dict[str, StoredValue] = {"names": " ".join(models), "coef": _matrix(models, places, keys)}
    if statistics:
        returned["stats"] = Matrix.of(list(statistics.values()), list(statistics), list(models))
    table = Table(title, (Heading(""), *headings), tuple(rows), tuple(legend))
    return Result(*cautions_of(models), table, returned=returned)


def _matrix(models: Mapping[str, Estimates], places: Mapping[str, dict[str, int]], keys: list[str]) -> Matrix:
    """r(coef): a row for each key, with each model's coefficient and its variance."""
    values = np.full((len(keys), len(models), 2), np.nan)
    for (row, key), (column, (name, model)) in product(enumerate(keys), enumerate(models.items())):
        if (place := places[name].get(key)) is not None:
            values[row, column] = model.b[place], model.V[place, place]
    columns = [f"{name}:{what}" for name in models for what in ("b", "var")]
    return Matrix.of(values.reshape(len(keys), len(columns)), keys, columns)


def _chosen(keys: list[str], call: Call) -> list[str]:
    def matching(option: str) -> list[str]:
        found = []
        for word in call[option].split():
            spellings = [f"{before}{word.removeprefix('i.')}" for before in ("", "*:", "*.")]
            patterns = [f"{word}*"] if word.endswith(":") else spellings
            matches = [key for key in keys if any(fnmatchcase(key, pattern) for pattern in patterns)]
            if not matches:
                raise UserError(f"No model has a coefficient {word}.", Code.NOT_FOUND, field=option)
            found += matches
        return found

    dropped = matching("drop") if call["drop"] else []
    return [key for key in dict.fromkeys(matching("keep") if call["keep"] else keys) if key not in dropped]


def _coefficient_rows(
    models: Mapping[str, Estimates], places: Mapping[str, dict[str, int]], keys: list[str], call: Call
) -> Iterator[Row]:
    numbers = {name: inference_matrix(m, 95, _as_ratios(m, call)).values for name, m in models.items()}
    statistic = " or ".join(dict.fromkeys(statistic_name(m.degrees_of_freedom) for m in models.values()))
    lines = _ROWS | {"t": (statistic, STATISTIC)}
    limits = call["star"] or ()
    for key in keys:
        found = {name: models[name].coefficients[own[key]] for name, own in places.items() if key in own}
        if all(coefficient.status == "base" for coefficient in found.values()):
            continue
        labelled = f"{key.rpartition(':')[0]} {next(iter(found.values())).caption}".strip()
        caption = labelled if call["varlabel"] else key
        for line, (option, (label, usual)) in enumerate(lines.items()):
            cells: list[tuple[Cell, str]] = []
            for name in models:
                if name in found and found[name].status == "estimated":
                    column = numbers[name][:, places[name][key]]
                    stars = "" if line else "*" * sum(int(column[3] < limit) for limit in limits)
                    cells.append((Formatted(float(column[line]), call[option] or usual), stars))
                else:
                    cells.append((f"({found[name].status})" if name in found and not line else None, ""))
            if not line or call[option]:
                yield Row((label or caption, *_spaced(cells, bool(limits))), indent=int(line > 0))


def _as_ratios(model: Estimates, call: Call) -> list[bool]:
    return [call["eform"] and model.model.has_ratio(coefficient) for coefficient in model.coefficients]


def _spaced(cells: Sequence[tuple[Cell, str]], with_stars: bool) -> list[Cell]:
    """The cells, with a column of its own for the stars, so that the numbers stay numbers."""
    return [cell for pair in cells for cell in pair[: 1 + with_stars]]


def _statistic(model: Estimates, name: str) -> float:
    criterion = CRITERIA.get(name.lower())
    return information_criteria(model)[criterion] if criterion else model.number(name)
