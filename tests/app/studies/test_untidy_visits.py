"""A simulated study with known intervals, written down untidily, through the dialog's defaults."""

import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint

from tests.app.studies.test_untidy_workbook import ASSISTANT, pick

SUBJECTS = 120


def write_study(path):
    """Gives each subject's interval, CD4 count at entry and arm, as they can be known from the file."""
    rng, lines, truth = np.random.default_rng(12), [], []
    for number in range(SUBJECTS):
        name, arm, cd4 = f"P{number:03}", "AB"[number % 2], int(rng.integers(300, 900))
        entry, onset = date(2019, 1, 1) + timedelta(int(rng.integers(700))), rng.exponential(500)
        has_baseline = number % 15 != 7
        lines.append([name, entry, arm, "", "", cd4 if has_baseline else ""])
        left, right = 0, np.nan
        for day in np.cumsum(rng.integers(70, 110, 6)).tolist():
            seen, found = entry + timedelta(day), day >= onset
            earliest = latest = day
            written, result = seen.isoformat(), rng.choice(["POS", "pos "] if found else ["NEG", "Neg"])
            slip = rng.choice(
                ["", "clock", "month", "unknown", "9999", "untested"], p=[0.6, 0.2, *[0.05] * 4]
            )
            if slip == "clock":
                written += "T14:30"
            elif slip == "month":
                next_month = (seen.replace(day=1) + timedelta(32)).replace(day=1)
                written, earliest, latest = written[:7], day - seen.day + 1, (next_month - entry).days - 1
            elif slip == "untested":
                result = "not done"
            elif slip:
                written, earliest, latest = {"unknown": "UNK", "9999": "9999-09-09"}[slip], np.nan, np.nan
            spelled = name.lower() if rng.random() < 0.02 else name
            lines.append([spelled, "", "", written, result, cd4 - (250 if found else 10)])
            if found and slip != "untested":
                left, right = (np.nan, np.nan) if np.isnan(latest) else (left, latest)
                assert np.isnan(left) or left < onset <= right
                break
            if slip != "untested":
                left = np.fmax(left, earliest)
        truth.append((left, right, cd4 if has_baseline else np.nan, arm))
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["patient", "enrolled", "arm", "seen", "result", "cd4"], *lines])
    return truth


def test_the_true_intervals_come_back(user, window, tmp_path):
    left, right, cd4, arm = zip(*write_study(tmp_path / "visits.csv"), strict=True)
    user.files = [tmp_path / "visits.csv"]
    user.click(window.start.open_button)
    user.accept_preview()
    assert user.data["seen"].is_text

    user.choose(*ASSISTANT)
    dialog = user.dialog("stintbuild")
    user.click(dialog.form.editors["layout"].buttons.button(1), QPoint(8, 8))
    pick(user, dialog, id="patient", entry="enrolled", time="seen", status="result", event='"POS"')
    assert '"not done"' in dialog.outlook.message.text()
    pick(user, dialog, unknown='"not done"')
    for words in ("capitals or spaces", "positive at no usable time", "placeholders", "cd4 for"):
        assert words in dialog.outlook.doubts.text()
    assert dialog.outlook.counts["N_out"].text() == str(np.isnan(left).sum())
    assert "baseline(entry)" in dialog.line()
    user.click(dialog.buttons["Submit"])
    user.wait()

    for name, expected in {"ltime": left, "rtime": right, "cd4": cd4, "arm": arm}.items():
        assert_array_equal(user.data[name].values, expected)
    assert all(button.isEnabled() for button in user.card.remedy_buttons)
    assert user.card.remedy_buttons
