import dataclasses
import io
import json
import shutil
import subprocess
import sys
import typing
import zipfile
from pathlib import Path

import numpy as np
import pytest

from engine.errors import UserError
from engine.inference.request import Request
from engine.output.text import as_text
from engine.runtime.registry import all_commands
from engine.session import Session
from engine.storage import archive
from engine.storage.documents import Project, read_estimates
from engine.storage.encoding import Encoder, saved_fields
from engine.storage.records import RECORDS

HERE = Path(__file__).parent
VERSIONS = range(1, archive.FORMAT_VERSION + 1)
USE_EVERY_MODEL = """
    estimates restore cox
    predict a, mgale
    stcurve, survival
    estimates restore spline
    predict b, hazard
    frame change default
    estimates restore events
    predict c, mgale
    estat gofplot
    estimates replay _all
"""


def plain_b(model):
    """A fit of stpm keeps the basis that it was made with, and e(Q) leads back to the plain one."""
    b = model.b.copy()
    if "Q" in model.stored:
        spline = [i for i, c in enumerate(model.coefficients) if c.name == "_cons"]
        b[spline] = np.linalg.solve(model.e("Q").values, b[spline])
    return b


def contents(session):
    encoder = Encoder()
    project = Project.of(session.state, session.results[:-1], session.history)
    encoded = encoder.encode([project.saved, project.results, project.history])
    return encoded, [array.tolist() if array.dtype == object else array.tobytes() for array in encoder.arrays]


def rewritten(path, **members):
    with zipfile.ZipFile(path) as original:
        kept = {name: original.read(name) for name in original.namelist()}
    with zipfile.ZipFile(path, "w") as changed:
        for name, content in (kept | members).items():
            changed.writestr(name, content)


@pytest.fixture
def saved(session):
    session.run((HERE / "study.do").read_text(encoding="utf-8"))
    return session


def test_a_project_comes_back_whole_and_runs_nothing(saved):
    opened = Session()
    opened.run('project open "study"')
    assert contents(opened) == contents(saved)
    assert not opened.state.changed_frames
    assert as_text(opened.run(USE_EVERY_MODEL).blocks) == as_text(saved.run(USE_EVERY_MODEL).blocks)
    assert opened.data["c"].values == pytest.approx(saved.data["c"].values, nan_ok=True)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_files_of_every_release_still_open(saved, version):
    opened = Session()
    shutil.copy(HERE / f"format-{version}.intervale", "old.intervale")
    opened.run("project open old")
    assert opened.evaluate('cut == 2.5 & "$arm" != ""') == 1
    old_models = read_estimates(HERE / f"format-{version}.estimates")
    for name, model, old in zip(
        *zip(*opened.state.stored_estimates.items(), strict=True), old_models, strict=True
    ):
        assert plain_b(model) == pytest.approx(plain_b(saved.state.stored_estimates[name]), abs=1e-6)
        assert old.b == pytest.approx(model.b)
    for session in (opened, saved):
        session.run(USE_EVERY_MODEL)
    opened.run('assert age[1] == .b & note[1] == "=Zoë" & "$arm" == "tamoxifen"')
    for frame, name in (("trial", "a"), ("trial", "b"), ("default", "c")):
        old, new = (session.state.frames[frame][name].values for session in (opened, saved))
        assert old == pytest.approx(new, abs=1e-5, nan_ok=True)


@pytest.mark.parametrize("version", VERSIONS[1:])
@pytest.mark.parametrize("name", ["cox", "weibull", "spline"])
def test_saved_requests_still_refit(saved, version, name):
    opened = Session()
    shutil.copy(HERE / f"format-{version}.intervale", "old.intervale")
    opened.run("project open old")
    for session in (opened, saved):
        session.run(f"estimates restore {name}\nlinktest")
    assert opened.estimates.request is not None
    assert opened.evaluate("r(chi2)") == pytest.approx(saved.evaluate("r(chi2)"))


def test_every_class_that_a_session_can_hold_has_a_name_in_files():
    models = [command.spec.fits for command in all_commands() if command.spec.fits]
    requests = [kind for kind in Request.__subclasses__() if kind.__module__.startswith("engine.")]
    waiting, seen = [*RECORDS.values(), *models, *requests], set()
    while waiting:
        kind = waiting.pop()
        waiting += typing.get_args(kind)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind not in seen:
            seen.add(kind)
            waiting += [typing.get_type_hints(kind)[field.name] for field in saved_fields(kind)]
    assert seen - {Request} == set(RECORDS.values())


def test_a_newer_format_is_refused_by_name(saved):
    manifest = {"kind": "project", "format_version": 99, "written_by": "Intervale 7.0"}
    rewritten("study.intervale", **{"manifest.json": json.dumps(manifest)})
    with pytest.raises(UserError, match=r"saved by Intervale 7\.0 in format version 99"):
        saved.run('project open "study"')


def test_older_content_passes_through_the_migrations(saved, monkeypatch):
    monkeypatch.setattr(archive, "FORMAT_VERSION", archive.FORMAT_VERSION + 1)
    monkeypatch.setitem(
        archive.MIGRATIONS, archive.FORMAT_VERSION - 1, lambda content: content | {"level": 80}
    )
    saved.run('project open "study"')
    assert saved.state.level == 80


def pickled_array():
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], object), allow_pickle=True)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "members",
    [
        {"content.json": "{"},
        {"content.json": "{}"},
        {"content.json": "[" * 100_000},
        {"content.json": json.dumps({"frames": {"record": "os.system", "fields": {}}})},
        {"arrays/0.npy": pickled_array()},
        {"arrays/0.npy": b"short"},
    ],
    ids=["cut", "empty", "deep", "unknown record", "pickle", "array"],
)
def test_a_damaged_project_changes_nothing(saved, members):
    rewritten("study.intervale", **members)
    state, history = saved.state, list(saved.history)
    with pytest.raises(UserError, match="damaged"):
        saved.run('project open "study"')
    assert (saved.state, saved.history) == (state, history)


def test_other_files_and_unsaved_data_are_refused(saved, monkeypatch):
    Path("text.intervale").write_text("id,time\n")
    for command, message in (
        ("project open text", "not an Intervale project file"),
        ('project open "study.estimates"', "is an Intervale model file"),
        ('project save "study"', "exists already"),
        ('generate x = 1\nproject open "study"', "unsaved changes"),
    ):
        with pytest.raises(UserError, match=message):
            saved.run(command)
    monkeypatch.setattr(archive, "LARGEST_UNPACKED", 1000)
    with pytest.raises(UserError, match="too large"):
        saved.run('project open "study", clear')


def test_a_kill_in_the_middle_of_a_save_leaves_the_old_project(saved, tmp_path):
    before = Path("study.intervale").read_bytes()
    code = (
        "import os, sys; from engine.session import Session; s = Session(); s.run('example gbsg');"
        "s.listener.progressed = lambda done, total: done > 3 and os._exit(9);"
        "s.run('project save \"' + sys.argv[1] + '\", replace')"
    )
    killed = subprocess.run([sys.executable, "-c", code, tmp_path / "study.intervale"], cwd=HERE.parents[2])
    assert killed.returncode == 9
    assert Path("study.intervale").read_bytes() == before
