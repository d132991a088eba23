"""What every estimator must do. They are found in the registry, and fitted as their own examples say."""

import ast
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from engine.base.monitor import SILENT
from engine.errors import UserError
from engine.estimation.fit_cautions import NOT_CONVERGED
from engine.estimation.refits import all_runners, refit
from engine.inference.capabilities import SubjectCounts
from engine.inference.request import Convergence
from engine.output.result import Methods
from engine.output.table import Table
from engine.runtime.registry import all_commands, estimator_packages

ROOT = Path(__file__).parents[3]
MODELS = {command.spec.name: command for command in all_commands() if command.spec.fits}
COMMON = (
    "N",
    "ll",
    "k",
    "rank",
    "ic",
    "converged",
    "chi2",
    "df_m",
    "p",
    "chi2type",
    "vce",
    "cmdline",
    "depvar",
)


@pytest.fixture(params=MODELS)
def fitted(request, session):
    """The session after the first example of a model command. Its last line is the fit."""
    for line in MODELS[request.param].spec.examples:
        session.run(line)
        if session.state.estimates:
            return session
    raise AssertionError("No example fits the model.")


def tables(entry):
    return [block for block in entry.blocks if isinstance(block, Table)]


def leaves(value):
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    return [leaf for item in value for leaf in leaves(item)] if isinstance(value, tuple | list) else [value]


def test_every_folder_has_a_model_and_every_model_the_one_runner():
    assert set(MODELS) == set(all_runners())
    folders = {type(runner.estimator).__module__.rpartition(".")[0] for runner in all_runners().values()}
    assert folders == set(estimator_packages())


def test_no_code_outside_the_estimators_compares_with_a_model_by_name():
    found = []
    for folder in ("app", "dialogs", "engine", "plots"):
        for path in (path for path in (ROOT / folder).rglob("*.py") if "estimators" not in path.parts):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_after = isinstance(node, ast.keyword) and node.arg in ("after", "suits")
                if is_after or isinstance(node, ast.Compare | ast.MatchValue):
                    names = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                    found += [(path.name, name) for name in names & set(MODELS)]
    assert not found


def test_a_fit_has_the_common_results_a_table_and_methods(fitted):
    estimates, entry = fitted.estimates, fitted.results[-1]
    assert isinstance(estimates.model, MODELS[estimates.command].spec.fits)
    assert set(COMMON) <= estimates.stored.keys() and estimates.e("converged") == 1
    assert np.linalg.eigvalsh(estimates.V[np.ix_(estimates.free(), estimates.free())]).min() > 0
    assert "log likelihood" in entry.log and tables(entry) and not estimates.cautions
    (methods,) = (block for block in entry.blocks if isinstance(block, Methods))
    assert methods.references and "The covariates were" in methods.text


def test_a_request_holds_only_plain_values(fitted):
    assert {type(leaf) for leaf in leaves(fitted.estimates.request)} <= {str, int, float, bool, type(None)}


def test_a_replay_shows_the_fit_again_and_keeps_it(fitted):
    estimates, line = fitted.estimates, fitted.results[-1]
    again = fitted.run(f"{estimates.command}, {'eform' if 'eform' in line.command else ''}")
    assert repr(tables(again)) == repr(tables(line)) and not again.log
    assert fitted.estimates is estimates


def test_the_kept_request_gives_the_fit_again_after_saving_and_sorting(fitted):
    first = fitted.estimates
    fitted.run("estimates save model\nestimates clear\nestimates use model")
    assert fitted.estimates.request == first.request
    fitted.run("generate shuffled = runiform()\nsort shuffled")
    again = refit(fitted.estimates, fitted.data, fitted.estimates.request, SILENT)
    assert again.names == first.names and again.sample.has_rows_of(first.sample)
    assert again.b == approx(first.b, abs=1e-7)
    assert approx(first.V, rel=1e-5, abs=1e-10) == again.V


def test_a_refit_refuses_changed_data(fitted, refused):
    name = next(iter(fitted.estimates.request.terms[0].main[-1].factors)).variable
    fitted.run(f"replace {name} = {name} + 1 in 1")
    refused("linktest", f"data have changed since the fit.*{name}")


def test_a_search_that_is_cut_short_says_so(fitted):
    request = replace(fitted.estimates.request, convergence=Convergence(iterations=0))
    stopped = refit(fitted.estimates, fitted.data, request, SILENT)
    assert stopped.e("converged") == 0 and NOT_CONVERGED in stopped.cautions


def test_clusters_of_twins_give_the_robust_errors_of_single_subjects(fitted):
    """Two copies of each subject in one cluster hold no more information than the subject."""
    first, line = fitted.estimates, fitted.results[-1].command
    line += "" if "," in line else ","
    fitted.run("capture generate id = _n\ngenerate pair = id")
    fitted.run(f"{line} vce(robust)")
    single = fitted.estimates
    fitted.run("generate row = _n\nexpand 2\nbysort row: replace id = id + 1e6 if _n == 2")
    fitted.run(f"{line} vce(cluster pair)")
    effects = [j for j, c in enumerate(first.coefficients) if c.is_free and first.model.has_ratio(c)]
    assert fitted.estimates.b[effects] == approx(first.b[effects], rel=1e-2)
    assert np.diag(fitted.estimates.V)[effects] == approx(np.diag(single.V)[effects], rel=1e-2)
    assert fitted.estimates.e("clustvar") == "pair"


def test_cancel_changes_nothing(fitted, monkeypatch):
    before, line = fitted.state, fitted.results[-1].command
    monkeypatch.setattr(fitted.listener, "logged", lambda text: fitted.cancelling.set())
    with pytest.raises(UserError, match="Cancelled"):
        fitted.run(line)
    assert fitted.state is before


def test_a_fit_can_be_predicted_drawn_checked_and_tabled(fitted):
    lines = [
        "predict p, xb",
        "stcurve, survival",
        "estat gofplot",
        "margins",
        "linktest",
        "etable",
        "coefplot",
    ]
    if isinstance(fitted.estimates.model, SubjectCounts):
        lines.append("hrtable")
    for line in lines:
        assert fitted.run(line).blocks
