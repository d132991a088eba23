"""What the panes at the sides have in common."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QWidget

from app.widgets.basic import font, icon_button, label
from dialogs.widgets.basic import filled


def dock(title: str, content: QWidget, *tools: QWidget) -> QDockWidget:
    made = QDockWidget(title)
    made.setObjectName(title)
    made.setWidget(content)
    features = QDockWidget.DockWidgetFeature
    made.setFeatures(features.DockWidgetClosable | features.DockWidgetMovable)
    heading = label(title, "section", font(bold=True), wrap=False)
    close = icon_button("close", f"Hide {title}", made.close)
    close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    bar = QWidget()
    filled(QHBoxLayout(bar), heading, None, *tools, close, margins=(10, 4, 2, 2), spacing=0)
    made.setTitleBarWidget(bar)
    return made
