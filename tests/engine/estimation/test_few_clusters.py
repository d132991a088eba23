"""Standard errors that rest on few clusters say so, after every model, and the advice can be followed."""

import numpy as np
import pytest

from engine.numerics.leverage import Leverage

INTERVAL = "interval(left right)"
MODELS = [
    "stcox {}, {}",
    "stpm {}, scale(hazard) df(2) {}",
    f"stintcox {{}}, {INTERVAL} {{}}",
    f"stmgintcox {{}}, {INTERVAL} id(id) event(event) {{}}",
]


@pytest.fixture
def trial(load):
    """Simulated: 800 rows, in pairs, with several ways of grouping the pairs."""
    rng = np.random.default_rng(3)
    pair, t = np.arange(800) // 2, rng.exponential(size=800)
    session = load(
        id=pair.astype(float),
        event=np.arange(800.0) % 2,
        a=rng.integers(0, 2, 800).astype(float),
        x=rng.normal(size=800),
        centre=(pair % 4).astype(float),
        clinic=(pair % 50).astype(float),
        lopsided=np.where(pair < 360, pair % 2, pair).astype(float),
        t=np.minimum(t, 2),
        d=(t < 2).astype(float),
        left=np.minimum(np.floor(4 * t) / 4, 2),
        right=np.where(t < 2, np.floor(4 * t) / 4 + 0.25, np.nan),
    )
    session.run("stset t, failure(d)\ngenerate rare = clinic < 2\ngenerate half = centre < 2")
    return session


@pytest.fixture
def on_clusters(warned):
    return lambda commands: [note for note in warned(commands) if " rest" in note.text]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("covariates", "cluster", "said"),
    [
        ("a x", "centre", "only 4 clusters in centre"),
        ("a", "lopsided", "as few as 2 of the 42 clusters in lopsided"),
        ("x rare", "clinic", "as few as 2 of the 50 clusters in clinic"),
    ],
)
def test_few_clusters_are_counted(trial, on_clusters, model, covariates, cluster, said):
    (note,) = on_clusters(model.format(covariates, f"vce(cluster {cluster})"))
    assert said in note.text
    assert note.text in trial.estimates.cautions
    if cluster == "clinic":
        assert "rare, so" in note.text and "x" not in note.text.split(", so")[0].replace("xb:", "")
        assert "strata cannot stand in" in note.text and not note.remedies


@pytest.mark.parametrize("model", MODELS)
def test_many_even_clusters_draw_no_warning(trial, on_clusters, model):
    assert not on_clusters(model.format("a x half", "vce(cluster clinic)"))
    assert not on_clusters(model.format("a x half", "vce(robust)"))


@pytest.mark.parametrize(
    ("fit", "meant"),
    [
        ("stcox a x, vce(cluster centre) noadjust", "stcox a x, strata(centre)"),
        ("stcox a if x < 1, cluster(centre) strata(event)", "stcox a if x < 1, strata(event centre)"),
        ("stpm a, scale(odds) df(2) cluster(centre)", "stpm a i.centre, scale(odds) df(2)"),
        (f"stintcox a, {INTERVAL} vce(cluster centre)", f"stintcox a, {INTERVAL} strata(centre)"),
        (MODELS[3].format("a", "vce(cluster centre)"), MODELS[3].format("a", "strata(centre)")),
        ("stcox a in 1/14, robust", "stcox a in 1/14"),
    ],
)
def test_the_remedy_is_the_fit_that_the_warning_describes(trial, on_clusters, follow, fit, meant):
    (note,) = on_clusters(fit)
    for _ in range(2):
        follow(note)
    followed = trial.estimates
    assert not on_clusters(meant)
    assert followed.b == pytest.approx(trial.estimates.b)
    assert np.diag(followed.V) == pytest.approx(np.diag(trial.estimates.V))


def test_the_remedy_keeps_a_subjects_repeated_events_together(trial, on_clusters, follow):
    trial.run("bysort id (event): generate stop = sum(t)\nstset stop, failure(d) id(id) exit(time .)")
    follow(on_clusters("stcox a, vce(cluster centre)")[0])
    assert [trial.evaluate(f"e({name})") for name in ("strata", "vce", "clustvar")] == [
        "centre",
        "robust",
        "id",
    ]


def test_single_subjects_are_not_offered_as_strata(trial, on_clusters):
    trial.run("bysort id (event): generate stop = sum(t)\nstset stop, failure(d) id(id) exit(time .)")
    (note,) = on_clusters("stcox x if id < 12, vce(cluster id)")
    assert "strata" not in note.text and not note.remedies


def test_a_replay_warns_of_its_own_variance_only(trial, on_clusters):
    trial.run(f"stintcox a, {INTERVAL}")
    assert on_clusters("stintcox, vce(cluster centre)")
    assert not on_clusters("test a")
    assert on_clusters("stintcox, vce(cluster centre, post)\ntest a")
    assert not on_clusters("stintcox, vce(cluster clinic, post)\ntest a")


def test_frequency_weights_count_as_subjects(trial, on_clusters):
    trial.run("keep in 1/12\ngenerate copies = 30\nstset t [fweight=copies], failure(d)")
    assert not on_clusters("stcox a, vce(robust)")
    assert "only 12 subjects" in on_clusters("stset t [pweight=copies], failure(d)\nstcox a")[0].text


def test_a_few_heavy_sampling_weights_are_few_subjects(trial, on_clusters):
    (note,) = on_clusters("generate w = cond(_n < 4, 1000, 1)\nstset t [pweight=w], failure(d)\nstcox x")
    assert "of the 800 subjects" in note.text and not note.remedies


def test_few_frailty_groups_matter_for_an_effect_between_them(trial, on_clusters, shown):
    assert not on_clusters("stcox a x, shared(centre)")
    assert "With only 4 groups, theta" in shown("stcox")
    (note,) = on_clusters("stcox a half, shared(centre)")
    assert note.text.startswith("The effect of half rests on comparing few frailty groups (there are 4")
    assert not on_clusters("stcox a half, shared(clinic)")


def test_the_effective_number_by_hand():
    clusters, events = np.repeat(np.arange(10), 4), np.ones(40)
    within, one_treated = np.arange(40.0) % 2, (clusters == 0).astype(float)
    leverage = Leverage((np.column_stack([within, one_treated]),), events, clusters=clusters)
    parts = np.array([0.9**2, *[0.1**2] * 9])
    assert leverage.effective_clusters() == pytest.approx([10, parts.sum() ** 2 / (parts @ parts)])
    assert leverage.shares_within() == pytest.approx([1, 0])


def test_strata_are_not_advised_where_many_subjects_would_be_alone_in_theirs(trial, warned):
    notes = warned("generate one_large = cond(_n <= 600, 0, _n)\nstcox a, vce(cluster one_large)")
    (note,) = (note for note in notes if "rest on" in note.text)
    assert ("strata(" in note.text, note.remedies) == (False, ())
