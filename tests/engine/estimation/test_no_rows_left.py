"""After any model, postestimation on data that are gone or spoilt works or gives a clear error."""

import pytest

from engine.errors import Code, UserError
from engine.runtime.registry import all_commands

GBSG = "example gbsg\nstset years, failure(recur)\nrename nodes x\nrename hormon treat\n"
FITS = {
    "stintcox": "example ascites\nrename bili x\nstintcox i.treat x, interval(ltime rtime)",
    "stmgintcox": "example complications\nrename hba1c x\n"
    "stmgintcox i.treat x, id(id) event(event) interval(ltime rtime)",
    "stcox": f"{GBSG}stcox i.treat x",
    "stpm": f"{GBSG}stpm i.treat x, scale(hazard) df(2) stratify(i.treat)",
}
SPOILERS = [
    "drop if 1",
    "replace x = .\nreplace treat = .",
    "clear",
    "drop x",
    'drop x\ngenerate x = "a"',
    "drop if 1\nset obs 2",
]
ARGUMENTS = {  # Beyond the bare command.
    "margins": [
        "treat, predict(survival) time(1 2)",
        ", predict(hazard time(1)) dydx(x)",
        ", predict(rmst time(2)) over(treat)",
        ", predict(xb) atmeans",
        ", expression(1 - predict(survival)) time(1)",
    ],
    "predict": ["p", "p, survival time(1)", "p, centile(50) stdp", "p, rmst time(2)", "p*, mgale"],
    "predictnl": ["p = exp(predict(xb)), se(s)"],
    "stcurve": [", survival", ", hazard at((median) x)"],
    "estat covform": ["x"],
    "estat common": ["x"],
    "estat rmst": [", time(2)"],
    "estat tvcplot": ["treat"],
    "contrast": ["treat"],
    "pwcompare": ["treat"],
    "testparm": ["x"],
}


def lines_after(model):
    for spec in (command.spec for command in all_commands()):
        if spec.after and spec.follows(model):
            for arguments in ["", *ARGUMENTS.get(spec.name, [])]:
                yield f"{spec.name} {arguments}"


@pytest.mark.parametrize("model", FITS)
def test_no_command_fails_unexpectedly(session, model):
    session.run(FITS[model])
    fitted, unexpected = session.state, []
    for line in lines_after(model):
        with_no_rows = line.replace(",", " if 0,", 1) if "," in line else f"{line} if 0"
        for commands in (with_no_rows, *(f"{spoiler}\n{line}" for spoiler in SPOILERS)):
            session.state = session.committed = fitted
            try:
                session.run(commands)
            except UserError:
                pass
            except Exception as error:
                unexpected.append((commands, error))
    assert unexpected == []


@pytest.mark.parametrize(
    "line", [*(f"margins {text}" for text in ARGUMENTS["margins"]), "predict p, rmst time(2)"]
)
def test_the_error_blames_the_rows_and_not_the_options(session, line):
    session.run(f"{FITS['stpm']}\ndrop if 1")
    with pytest.raises(UserError, match="rows") as refusal:
        session.run(line)
    assert refusal.value.code == Code.NO_ROWS
