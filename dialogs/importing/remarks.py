"""What the reader asks, warns of and notes, worded for the dialog."""

import re
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from dialogs.widgets.basic import Notice, button, column, discard, literal, row
from engine.data.readers import Loaded

# A script is told of an option; here there is a control for it.
_CONTROLS = {
    r"[Aa]dd numericcols\(\d+\)": "set its type to Number",
    r"add datecols\(\d+\)": "set its type to Date",
    r"add stringcols\(\d+\)": "set its type to Text",
    r"add unswapcols\(\d+\)": "swap them back",
    r"add bindquotes\(nobind\)": "ignore quotation marks",
    r"unless stringcols\(\) names them": "unless you set their type to Text",
    r"unless numericcols\(\) names them": "unless you set their type to Number",
    r"[Gg]ive (?:the right one in )?encoding\(\)": "choose another encoding",
    r"give rowrange\((.*?)\)": r"set Rows to \1",
    r"add colrange\((.*?)\)": r"set Columns to \1",
    r"merge them, as in: .*": "a button merges them once the data are open.",
    r"mark it as not known: .*": "mark it as not known, with a button, once the data are open.",
    r"; sheet\(\) chooses": "",
    r"^In rowrange\(\)": "Rows",
    r"^In colrange\(\)": "Columns",
}
_MOST_REMEDIES = 3  # More would not fit; the next appear as these are taken.


def reworded(message: str) -> str:
    for option, control in _CONTROLS.items():
        message = re.sub(option, control, message)
    return message.replace(". choose", ". Choose").replace(". set its", ". Set its")


class Remarks(QWidget):
    answered = Signal(str, str)  # An option and its text.
    advice_taken = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.problem, self.question, self.warnings = Notice(), Notice("remark"), Notice("warning")
        self.notes = Notice("muted")
        self.answers: list[QPushButton] = []
        self._answer_row = row(None)
        self.remedies: list[QPushButton] = []
        self._remedy_row = row(None)
        parts = self.problem, self.question, self._answer_row, self.warnings, self._remedy_row, self.notes
        column(*parts, None, parent=self)

    def display(self, loaded: Loaded | None, problem: str = "") -> None:
        self.problem.say(reworded(problem))
        self.warnings.say("\n\n".join(map(reworded, loaded.warnings if loaded else ())))
        self.notes.say("\n".join(map(reworded, loaded.notes if loaded else ())))
        for old in (*self.answers, *self.remedies):
            discard(old)
        self.answers, self.remedies = [], []
        # The other advised options have controls of their own here.
        advice = [one for text in loaded.warnings for one in loaded.advice.get(text, ())] if loaded else []
        for one in [one for one in advice if one.option in ("unswapcols", "bindquotes")][:_MOST_REMEDIES]:
            self.remedies.append(button(literal(one.caption), partial(self.advice_taken.emit, one)))
            self._remedy_row.insertWidget(len(self.remedies) - 1, self.remedies[-1])
        question = loaded.questions[0] if loaded and loaded.questions else None
        self.question.say(f"{question.doubt} Which is meant?" if question else "")
        if question:
            for place, (text, meaning) in enumerate(question.answers.items()):
                answer = partial(self.answered.emit, question.option, text)
                self.answers.append(button(literal(meaning), answer))
                self._answer_row.insertWidget(place, self.answers[-1])
