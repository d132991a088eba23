"""Help > About."""

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from app.help.selftest_report import environment
from app.widgets.basic import message_box
from engine import VERSION
from resources import ICON_PNG


def show_about(parent: QWidget) -> None:
    box = message_box(
        parent,
        f"Intervale {VERSION}",
        "Survival analysis for events known only to lie between two visits.\n\n"
        "Intervale is not affiliated with StataCorp, whose trademark Stata is.\n"
        f"It uses Qt {qVersion()} through PySide6, under the GNU LGPL version 3.\n"
        "The manual's page on installing says where each component's licence is.\n\n"
        f"{environment()}",
    )
    box.setWindowTitle("About Intervale")
    box.setIconPixmap(QIcon(str(ICON_PNG)).pixmap(64, 64))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
