from dataclasses import replace

from engine.commands.shared.new_variables import run_predict
from engine.estimators.interval_cox.commands._predict_options import PREDICT

SPEC = replace(
    PREDICT,
    after=("stintcox",),
    examples=[
        "example ascites, clear",
        "stintcox i.treat bili, interval(ltime rtime)",
        "predict residual, mgale",
        "predict s_lower s_upper, basesurv",
    ],
)
run = run_predict
