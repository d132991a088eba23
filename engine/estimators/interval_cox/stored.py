"""The stored results that describe an interval-censored model and how it was fitted."""

import math
from collections.abc import Iterable

from engine.data.matrix import StoredValue
from engine.estimators.interval_cox.model import IntervalModel
from engine.numerics.npmle import Settings


def describe_model(model: IntervalModel, settings: Settings) -> dict[str, StoredValue]:
    layout, designs = model.layout, [event.design for event in model.events]
    equations = {c.equation for design in designs for c in design.coefficients}
    texts = {
        "depvar": " ".join(layout.interval) or layout.time,
        "id": layout.id,
        "status": layout.status,
        "event": model.event_variable,
        "strata": _joined(name for design in designs for name in design.strata),
        "tvc": _joined(c.name for design in designs for c in design.timed.coefficients),
        "texp": _joined(design.time_function.text for design in designs if design.timed.coefficients),
        "title2": f"Baseline hazard: {'All' if settings.full else 'Reduced'} intervals",
        "intervals": "full" if settings.full else "reduced",
        "technique": settings.technique,
        "estat_cmd": "estat",
        "predict": "predict",
        "marginsok": "hr xb",
        "marginsnotok": "stdp basesurv basechazard basehc mgale csnell",
    }
    numbers = {
        "k_eq": max(len(equations), 1),
        "k_eq_model": len(equations),
        "k_dv": len(layout.interval) or 1,
        "emiterate": settings.iterations,
        "emtolerance": settings.tolerance,
        "emltolerance": settings.likelihood_tolerance,
        "emhsgtolerance": math.nan if settings.gradient_tolerance is None else settings.gradient_tolerance,
        "noemhsgtolerance": int(settings.gradient_tolerance is None),
        **({"N_events": len(designs)} if model.event_variable else {}),
    }
    return {**numbers, **{name: text for name, text in texts.items() if text}}


def _joined(words: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(words))
