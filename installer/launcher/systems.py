"""The oldest Windows and macOS that Qt runs on. The launcher, the installers and the docs follow these."""

import platform
import sys

WINDOWS_BUILD = 17763
WINDOWS_NAME = "Windows 10 version 1809"
MACOS = (14, 4)  # What the frameworks of Qt 6.12 declare. Their wheel claims 14.0.
# A Python built for an older macOS is told that every later one is 10.16, so the kernel's version is asked.
DARWIN = (23, 4)  # macOS 14.4
OLDEST_DARWIN = (21, 0)  # macOS 12, which every binary of PySide6 6.8 and 6.9 declares.
# 6.9 has no wheel for Python 3.14. The frameworks of 6.10 and 6.11 declare macOS 13.
OLDER_QT = {"PySide6-Essentials<6.12", "PySide6-Essentials<6.10; python_version < '3.14'"}


def why_qt_cannot_run() -> str:
    """Why this system is too old for Qt; empty if it is not."""
    if sys.platform == "win32" and sys.getwindowsversion().build < WINDOWS_BUILD:
        return (
            f"Intervale's window and graphs need {WINDOWS_NAME} (build {WINDOWS_BUILD}) or later, and this "
            f"is build {sys.getwindowsversion().build}. Update Windows, or use another computer."
        )
    if _is_darwin_before(OLDEST_DARWIN):
        return "Intervale needs macOS 12 or later. Update macOS, or use another computer."
    return ""


def limits() -> set[str]:
    """Further requirements on this system, where pip would choose a Qt that refuses to start."""
    return OLDER_QT if _is_darwin_before(DARWIN) else set()


def _is_darwin_before(version: tuple[int, int]) -> bool:
    return sys.platform == "darwin" and tuple(map(int, platform.release().split(".")[:2])) < version
