"""The checks of proportional hazards after a model of several events, by clicks."""

import pytest

from tests.manual.test_tutorial import choose_variables, open_from_menu


@pytest.mark.parametrize("command", ["stintphplot", "stintcoxnp"])
def test_the_dialog_draws_each_event_or_the_chosen_one(user, command):
    user.run("example complications", "stmgintcox i.treat, id(id) event(event) interval(ltime rtime)")
    for events, titles in (((), ["Retinopathy", "Nephropathy"]), (("#2",), ["Nephropathy"])):
        dialog = open_from_menu(user, command)
        choose_variables(user, dialog, "by", "treat")
        if events:
            choose_variables(user, dialog, "events", *events)
        user.click(dialog.buttons["OK"])
        user.wait()
        assert [panel.title for panel in user.bench.state.graph.panels] == titles
