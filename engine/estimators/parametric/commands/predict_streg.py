from engine.commands.shared.new_variables import run_predict
from engine.commands.shared.st_options import GBSG
from engine.estimators.parametric.commands._predict import predict_spec
from engine.estimators.parametric.prediction import BY_SUBJECT
from engine.language.fields import Flag, When

SPEC = predict_spec(
    "streg",
    left_out=(),
    options=[
        Flag(
            "partial",
            "One value for each record, not each subject",
            help="Otherwise a subject's value is put on the record that ends last.",
            when=When("statistic", BY_SUBJECT),
            short="part",
        )
    ],
    help="""
`survival` is the chance of getting through the record, from its own start to `_t`. `csurv` multiplies that
over a subject's records so far. With one record a subject and no late entry, the two are the same.
""",
    examples=[
        *GBSG,
        "streg i.hormon nodes, distribution(lognormal)",
        "predict median",
        "predict five_years, survival attime(5)",
        "predict residual, deviance",
    ],
)
run = run_predict
