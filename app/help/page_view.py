"""Markdown, set to be read: Qt's own rendering is cramped, and knows nothing of the theme."""

import re
from collections.abc import Iterator
from typing import Any

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QFrame, QTextBrowser

from app.widgets.basic import font
from app.widgets.theme import colours
from resources import manual_folder

WIDEST_PICTURE = 660
HEADING_SIZES = {1: 1.7, 2: 1.3}


class PageView(QTextBrowser):
    _markdown = ""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Help page")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFont(font(1.08))

    def show_markdown(self, markdown: str) -> None:
        self._markdown, document = markdown, self.document()
        features = QTextDocument.MarkdownFeature
        document.setUndoRedoEnabled(False)
        document.setMarkdown(markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        cursor = QTextCursor(document)
        cursor.beginEditBlock()
        document.setDocumentMargin(22)
        while not (bar := document.find("\\|")).isNull():  # Qt keeps a table's escapes in code.
            bar.insertText("|")
        for block in self._blocks():
            _set_spacing(block)
            _set_fonts(block)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _set_borders(frame)
        cursor.endEditBlock()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def go_to_heading(self, anchor: str) -> None:
        for block in self._blocks():
            slug = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and slug == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        url = QUrl(name)
        image = QImage() if url.scheme() else QImage(str(manual_folder() / url.path().removeprefix("../")))
        if image.width() > WIDEST_PICTURE:
            ratio = self.devicePixelRatioF()
            image = image.scaledToWidth(
                round(WIDEST_PICTURE * ratio), Qt.TransformationMode.SmoothTransformation
            )
            image.setDevicePixelRatio(ratio)
        return image

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._markdown:
            self.show_markdown(self._markdown)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage)


def _set_spacing(block: QTextBlock) -> None:
    cursor, shape = QTextCursor(block), block.blockFormat()
    if cursor.currentTable():
        return
    if _is_code(block):
        shape.setBackground(QColor(colours().window))
        shape.setNonBreakableLines(False)
        shape.setTopMargin(0 if _is_code(block.previous()) else 6)
        shape.setBottomMargin(0 if _is_code(block.next()) else 10)
    else:
        shape.setTopMargin(18 if shape.headingLevel() > 1 else 2)
        shape.setBottomMargin(3 if block.textList() else 8)
        shape.setLineHeight(3, shape.LineHeightTypes.LineDistanceHeight.value)
    cursor.setBlockFormat(shape)


def _set_fonts(block: QTextBlock) -> None:
    cursor, level = QTextCursor(block), block.blockFormat().headingLevel()
    for run in block.textFormats():
        old = QTextCharFormat(run.format)
        is_fixed = _is_code(block) or old.fontFixedPitch()
        if level:
            old.clearProperty(QTextFormat.Property.FontSizeAdjustment)
            old.setFont(font(HEADING_SIZES.get(level, 1.1), bold=True))
        elif is_fixed:
            old.setFont(font(fixed=True))
        if old.isAnchor():
            old.setForeground(QColor(colours().accent))
        cursor.setPosition(block.position() + run.start)
        cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
        cursor.setCharFormat(old)


def _set_borders(table: QTextTable) -> None:
    shape = table.format()
    shape.setBorderCollapse(True)
    shape.setBorder(1)
    shape.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    shape.setBorderBrush(QColor(colours().line))
    shape.setCellPadding(5)
    shape.setCellSpacing(0)
    shape.setTopMargin(6)
    shape.setBottomMargin(10)
    table.setFormat(shape)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        ground = cell.format()
        ground.setBackground(QColor(colours().window))
        cell.setFormat(ground)
