from engine.commands.shared.new_variables import run_predict
from engine.estimators.parametric.commands._predict import predict_spec

SPEC = predict_spec(
    "stintreg",
    left_out=("csurv", "deviance"),
    options=[],
    help="""
Survival, risk, the hazard and Cox–Snell residuals have a value at each end of the interval, and so need two
names or a stub such as `s*`. With late entry they count from the entry.
""",
    examples=[
        "example ascites, clear",
        "stintreg i.treat bili, interval(ltime rtime) distribution(weibull)",
        "predict median",
        "predict five_years, survival attime(5)",
        "predict s*, survival",
    ],
)
run = run_predict
