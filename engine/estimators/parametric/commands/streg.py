from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import COVARIATES
from engine.commands.shared.st_options import GBSG, NOSHOW
from engine.estimators.parametric.commands._runner import (
    OPTIONS,
    REFUSED,
    STORES,
    TABLE_OF_DISTRIBUTIONS,
    ParametricRunner,
    baselines,
)
from engine.estimators.parametric.model import DistributionModel
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Note
from engine.session import Session
from engine.times.st.records import settings_note
from engine.times.st.settings import settings_of
from engine.times.timing import Timing

SPEC = Command(
    "streg",
    title="Parametric survival model",
    summary="Fits one of six distributions, such as the Weibull, when the time of each event is known.",
    menu=REGRESSION_MODELS,
    order=41,
    fits=DistributionModel,
    needs_stset=True,
    arguments=[COVARIATES],
    options=[*OPTIONS, NOSHOW],
    replays=True,
    if_in=True,
    by="repeat",
    help=f"""
Use this model for predicted medians and means, for time ratios, or to carry a curve beyond follow-up. Declare
the time, the event, and any late entry or weights with `stset` first. If events are known only to lie between
two visits, use `stintreg`.
{TABLE_OF_DISTRIBUTIONS}
Robust standard errors keep each subject's rows together, and sampling weights (pweights) always get them.
`streg` alone shows the last fit again.
""",
    examples=[
        *GBSG,
        "streg i.hormon nodes, distribution(weibull)",
        "streg i.hormon nodes, distribution(lognormal) tratio",
        "streg i.hormon nodes, distribution(weibull) strata(meno) vce(robust)",
    ],
    stores={
        "e(N), e(N_sub), e(N_fail), e(risk)": "numbers of records, subjects and failures; time at risk",
        **STORES,
    },
    refused=REFUSED
    | dict.fromkeys(("frailty", "shared"), "streg has no frailty. Use vce(cluster), or stcox with shared()."),
)


class Streg(ParametricRunner):
    def timing(self, call: Call) -> Timing:
        return Timing.declared(call.scope.data)

    def after_fit(self, session: Session, call: Call) -> list[Note]:
        declared = settings_note(settings_of(session.data), call["noshow"])
        return [*filter(None, [declared]), *super().after_fit(session, call)]

    def baselines(self, call: Call) -> dict[str, tuple[str, str]]:
        return {} if call["interval"] else baselines()


run = Streg()
