"""stintphplot, stintcoxnp and stintcurve on data of several events."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

INTERVAL = "interval(ltime rtime)"
PLOTS = ["stintphplot", "stintcoxnp"]


def assert_same(panel, other):
    assert [series.label for series in panel.series] == [series.label for series in other.series]
    for one, twin in zip(panel.series, other.series, strict=True):
        assert_allclose([one.x, one.y], [twin.x, twin.y])


@pytest.mark.parametrize(
    "line",
    ["stintphplot{}, by(treat)", "stintcoxnp{}, by(treat)", "stintphplot{}, strata(treat) adjustfor(age)"],
)
def test_each_event_is_drawn_as_if_it_were_alone(events, figures, warned, line):
    alone = [figures(f"{line.format(f' if event == {k}')} {INTERVAL}")[0].panels[0] for k in (1, 2)]
    events.run(f"stmgintcox i.treat, id(id) event(event) {INTERVAL}")
    for times in (INTERVAL, ""):
        (figure,) = figures(f"{line.format('')} {times}")
        assert [panel.title for panel in figure.panels] == ["Retinopathy", "Nephropathy"]
        for panel, own in zip(figure.panels, alone, strict=True):
            assert_same(panel, own)
    assert not warned(line.format(""))
    for named in ("2", "#2", '"Nephropathy"'):
        (panel,) = figures(f"{line.format('')} events({named})")[0].panels
        assert_same(panel, alone[1])
    assert [f.name for f in figures(f"{line.format('')} sepevents name(check)")] == ["check1", "check2"]


@pytest.mark.parametrize("command", PLOTS)
def test_visits_of_two_events_are_not_read_as_one_subjects(load, figures, command):
    # Pooled, each subject's first event would end follow-up for the other, and only the first would be left.
    ids, found = np.repeat(np.arange(12.0), 4), np.random.default_rng(1).integers(3, size=(12, 2))
    status = (np.tile([0, 1, 0, 1], (12, 1)) >= np.repeat(found, 2, axis=1)).ravel() * 1.0
    session = load(
        id=ids, eye=["left", "left", "right", "right"] * 12, t=[1, 2, 3, 4.0] * 12, s=status, g=ids % 2
    )
    line = "id(id) time(t) status(s) by(g)"
    (alone,) = figures(f'{command} if eye == "right", {line}')[0].panels
    session.run("stmgintcox g, id(id) event(eye) time(t) status(s)")
    assert_same(figures(f"{command}, {line}")[0].panels[1], alone)
    assert_same(figures(f"{command}, by(g)")[0].panels[1], alone)


@pytest.mark.parametrize(
    "since",
    [
        f"estimates store both\nstintcox age if event == 1, {INTERVAL}",
        "rename event kind",
        "example complications, clear",
    ],
)
def test_the_events_stay_apart_after_other_work(two_events, figures, warned, since):
    two_events.run(since)
    assert len(figures(f"stintcoxnp, {INTERVAL} by(treat)")[0].panels) == 2
    assert any("several events" in note.text for note in warned(f"stintcurve, {INTERVAL}"))


def test_an_event_variable_of_other_data_is_not_taken_for_the_fits(two_events, figures):
    two_events.run("example cosmesis, clear\ncapture generate id = _n\ngenerate event = !missing(rtime)")
    assert len(figures(f"stintcoxnp, {INTERVAL} by(treat)")[0].panels) == 1


def test_without_times_the_rows_are_the_fits(events, figures):
    (alone,) = figures(f"stintcoxnp if event == 2, {INTERVAL} by(treat)")[0].panels
    events.run(f"stintcox age if event == 2, {INTERVAL}")
    assert_same(figures("stintcoxnp, by(treat)")[0].panels[0], alone)


def test_the_events_can_be_the_groups(two_events, figures):
    (panel,) = figures("stintcoxnp, by(event)")[0].panels
    assert len(panel.series) == 4


def test_a_group_keeps_its_colour_where_an_event_lacks_another(two_events, figures):
    two_events.run("generate third = mod(id, 3)")
    first, second = figures("stintcoxnp if third > 0 | event == 2, by(third)")[0].panels
    styles = {series.label: series.group for series in second.series}
    assert [styles[series.label] for series in first.series] == [series.group for series in first.series]
    assert len(set(styles.values())) == 3


def test_a_caution_names_its_event_and_stays_on_its_graph(two_events, figures):
    two_events.run("replace rtime = . if treat == 1 & event == 2")
    sound, unsound = figures(f"stintcoxnp, {INTERVAL} by(treat) sepevents")
    assert not sound.caution and unsound.caution.startswith("Nephropathy: The Cox model has no finite")


def test_mistakes_are_named(events, refused):
    refused("stintphplot, by(treat)", "is required")
    refused(f"stintphplot, {INTERVAL} by(treat) events(1)", "after stmgintcox")
    events.run(f"stmgintcox i.treat, id(id) event(event) {INTERVAL}")
    refused("stintphplot, by(treat) events(3)", "no event 3")
    refused("stintphplot if event == 1, by(treat) events(2)", "No row that is used is about Nephropathy")
    refused("stintcoxnp if event == 1 | treat, by(treat)", "Nephropathy: There is only one group")


def test_short_spellings_keep_their_meaning(visits, figures):
    layout = "id(id) time(time) status(status) by(treat)"
    for short in ("s", "se", "sep"):
        assert len(figures(f"stintcoxnp, {layout} {short}")[0].panels) == 2
    assert_same(*(figures(f"stintphplot, {layout} {flag}")[0].panels[0] for flag in ("s", "statussysmissok")))


def test_stintcurve_warns_of_pooling_and_its_remedy_takes_one_event_at_a_time(two_events, warned, follow):
    (note,) = (n for n in warned(f"stintcurve if id <= 100, {INTERVAL} by(treat)") if "pooled" in n.text)
    assert "as in if event == 1." in note.text
    follow(note)
    assert (two_events.state.returned["N"], two_events.state.graph.title) == (100, "Nephropathy")
    for line in (f"stintcurve if event == 1, {INTERVAL}", f"stintcurve, {INTERVAL} by(event)"):
        assert not any("pooled" in note.text for note in warned(line))


@pytest.mark.parametrize("command", [*PLOTS, "stintcurve"])
def test_with_no_fit_the_repeated_subjects_are_warned_of(events, warned, follow, command):
    (note,) = warned(f"{command}, {INTERVAL} by(treat)")
    assert "id repeats" in note.text
    assert "400 subjects" in follow(note, "Only Nephropathy").blocks[0].text


def test_one_warning_of_pooling_is_enough(two_events, warned):
    assert len(warned(f"stintcurve, {INTERVAL} by(treat)")) == 1
