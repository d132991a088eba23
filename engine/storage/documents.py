"""The two documents: a project, and a file of saved models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.base.monitor import SILENT, Monitor
from engine.data.dataset import Dataset
from engine.inference.estimates import Estimates
from engine.output.result import Entry
from engine.runtime.state import State
from engine.storage.archive import damaged, read_archive, write_archive

PROJECT_KINDS = {".intervale": "Intervale project"}
ESTIMATES_KINDS = {".estimates": "Intervale model"}
SAVED_STATE = (
    "frames",
    "frame",
    "estimates",
    "stored_estimates",
    "returned",
    "named_values",
    "macros",
    "graph",
    "level",
    "seed",
    "draws",
)


@dataclass(frozen=True, eq=False)
class Project:
    saved: Mapping[str, Any]  # The fields of State that are kept.
    results: tuple[Entry, ...]
    history: tuple[str, ...]

    @staticmethod
    def of(state: State, results: Sequence[Entry], history: Sequence[str]) -> "Project":
        return Project({name: getattr(state, name) for name in SAVED_STATE}, tuple(results), tuple(history))

    def state(self) -> State:
        return State(**self.saved)


def write_project(path: Path, project: Project, *, replace: bool, monitor: Monitor = SILENT) -> None:
    content = {**project.saved, "results": project.results, "history": project.history}
    write_archive(path, "project", content, replace, monitor)


def read_project(path: Path, monitor: Monitor = SILENT) -> Project:
    content = read_archive(path, "project", monitor)
    try:
        project = Project(
            {n: content[n] for n in SAVED_STATE if n in content}, content["results"], content["history"]
        )
        whole = isinstance(project.state().data, Dataset) and all(
            isinstance(e, Entry) for e in project.results
        )
    except (LookupError, TypeError):
        whole = False
    if not whole:
        raise damaged(path, "project")
    return project


def write_estimates(path: Path, models: Sequence[Estimates], *, replace: bool) -> None:
    write_archive(path, "model", {"models": models}, replace, SILENT)


def read_estimates(path: Path) -> tuple[Estimates, ...]:
    models = read_archive(path, "model", SILENT).get("models")
    if not isinstance(models, tuple) or not all(isinstance(model, Estimates) for model in models):
        raise damaged(path, "model")
    return models
