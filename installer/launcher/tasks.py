"""Turns run.py's arguments into a program to run in the environment."""

import os
import subprocess
import sys
from pathlib import Path

from installer.launcher import LaunchError, environment, linux, say, systems

ROOT = Path(__file__).resolve().parents[2]

USAGE = """\
python run.py [FILE]            start Intervale, with a dataset, do-file or project if given
python run.py run SCRIPT.do     run a do-file with no window and print its log
python run.py selftest          refit the examples and compare them with reference values
python run.py test [ARGUMENTS]  run the tests; the arguments go to pytest
python run.py benchmark [NAME]  run the benchmarks
python run.py check             check style, types and the direction of imports
python run.py build             build the installer for this system, in dist

The first call installs what it needs into .venv, beside run.py. Delete that folder to start afresh."""

APPLICATION = "import sys; from app.cli import main; sys.argv[0] = 'intervale'; sys.exit(main())"
DEVELOPMENT = {"test": ["-m", "pytest"], "benchmark": ["-m", "tests.benchmarks"]}
CHECKS = {
    "ruff check": ["-m", "ruff", "check"],
    "ruff format": ["-m", "ruff", "format", "--check"],
    "mypy": ["-m", "mypy"],
    "import-linter": ["-c", "from importlinter.cli import lint_imports_command as run; run()"],
}


def main(arguments: list[str]) -> int:
    try:
        return _run(arguments)
    except LaunchError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


def _run(arguments: list[str]) -> int:
    task = arguments[0] if arguments else ""
    if task in ("-h", "--help"):
        print(USAGE)
        return 0
    if task in ("check", "build") and arguments[1:]:
        raise LaunchError(f"python run.py {task} takes no arguments.")
    if task == "check":
        return _check(environment.prepare(ROOT, development=True))
    variables = {**os.environ, "PYTHONPATH": str(ROOT)}
    if task == "build":
        builder = str(environment.prepare_for_building(ROOT))
        return _hand_over([builder, "-P", "-m", "installer.build"], variables)
    if reason := systems.why_qt_cannot_run():
        say(reason)
        if task not in ("run", "selftest"):  # These may do without Qt.
            return 1
    if sys.platform == "linux" and not _qt_allows(task):
        return 1
    python = str(environment.prepare(ROOT, development=task in DEVELOPMENT))
    if task in DEVELOPMENT:
        variables.setdefault("QT_QPA_PLATFORM", "offscreen")
        os.chdir(ROOT)
        return _hand_over([python, *DEVELOPMENT[task], *arguments[1:]], variables)
    # The user's folder stays current, for relative paths; -P keeps its files from shadowing our modules.
    return _hand_over([python, "-P", "-c", APPLICATION, *arguments], variables)


def _qt_allows(task: str) -> bool:
    """Whether the task can start.

    Only the window and the tests need Qt; a script needs it just for graphs.
    """
    display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    window = display and task not in ("run", "selftest", *DEVELOPMENT)
    return linux.provide_qt_libraries(window) or not (window or task == "test")


def _check(python: Path) -> int:
    failed = []
    for name, arguments in CHECKS.items():
        say(f"== {name}")
        if subprocess.call([str(python), *arguments], cwd=ROOT):
            failed.append(name)
    say(f"Failed: {', '.join(failed)}." if failed else "All checks passed.")
    return 1 if failed else 0


def _hand_over(command: list[str], variables: dict[str, str]) -> int:
    """Become the program, so that signals reach it. Windows cannot, so there we wait for it."""
    if sys.platform != "win32":
        os.execve(command[0], command, variables)
    return subprocess.call(command, env=variables)
