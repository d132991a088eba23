from dataclasses import replace

from engine.commands.shared.new_variables import run_predict
from engine.estimators.interval_cox.commands import predict_stintcox
from engine.language.fields import Word
from engine.language.model_fields import Events

SPEC = replace(
    predict_stintcox.SPEC,
    after=("stmgintcox",),
    options=[
        *predict_stintcox.SPEC.options,
        Events(
            "event",
            "Only for the event",
            several=False,
            help="Otherwise each row gets its own event's value.",
        ),
        Word(
            "equation",
            "Equation",
            help="For hr, xb and stdp: one equation alone, by name or as #2, for every row.",
            short="eq",
            excludes=("event",),
            hidden=True,
        ),
    ],
    examples=[
        "example complications, clear",
        "stmgintcox i.treat hba1c, id(id) event(event) interval(ltime rtime)",
        "predict risk, hr",
        'predict s*, basesurv event("Nephropathy")',
    ],
)
run = run_predict
