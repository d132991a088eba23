"""The figure on screen. pyqtgraph's view boxes do the zooming and panning; `Page` does the drawing."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QGraphicsEllipseItem, QWidget

from engine.output.figure import Figure
from plots.export import screen_theme
from plots.geometry import PADDING
from plots.page import Page, natural_size
from plots.readout import Reading, reading_at
from plots.scale import Scale, whole_scales
from plots.theme import pen

_LARGEST_ZOOM = 1.6  # Pixels to a point. A larger pane gets a larger plot, not larger text.
_WIDEST = 1.9  # Times the width of the exported figure, at the same height.
_KEY_STEP = 0.8
_PAN_KEYS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOM_KEYS = {Qt.Key.Key_Plus: _KEY_STEP, Qt.Key.Key_Equal: _KEY_STEP, Qt.Key.Key_Minus: 1 / _KEY_STEP}


class _Box(pg.ViewBox):
    """Its range is in fractions of the whole view, so logarithmic and reversed axes need no care."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.setLimits(xMin=0, xMax=1, yMin=0, yMax=1, minXRange=1e-4, minYRange=1e-4)
        self.reset()

    def reset(self) -> None:
        self.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)

    def mouseDragEvent(self, ev: Any, axis: int | None = None) -> None:
        if ev.isStart():
            self.setMouseMode(
                self.PanMode if ev.modifiers() & Qt.KeyboardModifier.ShiftModifier else self.RectMode
            )
        super().mouseDragEvent(ev, axis)

    def keyPressEvent(self, ev: QKeyEvent) -> None:
        ev.ignore()


class FigureView(pg.GraphicsView):
    pointed = Signal(str)
    row_clicked = Signal(int)
    zoom_changed = Signal(bool)  # Whether any panel is zoomed in.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, background=None)
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # The background is the figure, which changes.
        self.setAntialiasing(True)
        self.figure: Figure | None = None
        self.page: Page | None = None
        self.boxes: list[_Box] = []
        self.pixels_per_point = 1.0
        self._origin = QPointF()
        self._whole: list[tuple[Scale, Scale]] = []
        self._legend = ""
        self._picture = QPixmap()
        self._ring = QGraphicsEllipseItem(-6, -6, 12, 12)
        self._ring.hide()
        self.scene().addItem(self._ring)
        self.scene().sigMouseClicked.connect(self._clicked)
        # A burst of wheel or drag events is drawn once.
        self._redrawing = QTimer(self, singleShot=True, interval=0)
        self._redrawing.timeout.connect(self.redraw)

    def show_figure(self, figure: Figure | None, *, keep_zoom: bool = False) -> None:
        panels = figure.panels if figure else ()
        self.figure, self._legend = figure, ""
        self._whole = [whole_scales(panel) for panel in panels]
        while len(self.boxes) < len(panels):
            self.boxes.append(_Box())
            self.boxes[-1].sigRangeChanged.connect(self._range_changed)
            self.scene().addItem(self.boxes[-1])
        for i, box in enumerate(self.boxes):
            box.setVisible(i < len(panels))
        if not keep_zoom:
            self.reset_zoom()
        self.setAccessibleName(figure.caption if figure else "")
        self.redraw()

    @property
    def is_zoomed(self) -> bool:
        return any(high - low < 1 - 1e-9 for box in self.boxes for low, high in box.viewRange())

    def reset_zoom(self) -> None:
        for box in self.boxes:
            box.reset()

    def to_widget(self, point: QPointF) -> QPointF:
        return self._origin + point * self.pixels_per_point

    def redraw(self) -> None:
        self._redrawing.stop()
        self._show_reading(Reading(""))
        theme, ratio = screen_theme(self.palette()), self.devicePixelRatioF()
        self._picture = QPixmap(self.size() * ratio)
        self._picture.setDevicePixelRatio(ratio)
        self._picture.fill(theme.ground)
        self.page = self._laid_out(self.figure) if self.figure and not self._picture.isNull() else None
        if self.page:
            with QPainter(self._picture) as painter:
                painter.translate(self._origin)
                painter.scale(self.pixels_per_point, self.pixels_per_point)
                self.page.draw(painter, theme, on_screen=True)
            for box, layout in zip(self.boxes, self.page.panels, strict=False):
                inner = layout.plot.frame.adjusted(PADDING, PADDING, -PADDING, -PADDING)
                box.setGeometry(QRectF(self.to_widget(inner.topLeft()), self.to_widget(inner.bottomRight())))
        self._ring.setPen(pen(theme.ink, 1.5))
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        if self._picture.devicePixelRatio() != self.devicePixelRatioF():
            self._redrawing.start()  # The window has moved to another screen.
        painter.drawPixmap(0, 0, self._picture)

    def resizeEvent(self, ev: QResizeEvent | None) -> None:
        super().resizeEvent(ev)
        self._schedule_layout()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._schedule_layout()

    def mouseMoveEvent(self, ev: QMouseEvent) -> None:
        super().mouseMoveEvent(ev)
        if ev.buttons() == Qt.MouseButton.NoButton:
            self._show_reading(self._reading(ev.position()))

    def leaveEvent(self, ev: QEvent) -> None:
        super().leaveEvent(ev)
        self._show_reading(Reading(""))

    def keyPressEvent(self, ev: QKeyEvent) -> None:
        key = Qt.Key(ev.key())
        for box in self.boxes:
            (left, right), (bottom, top) = box.viewRange()
            if key in _ZOOM_KEYS:
                box.scaleBy((_ZOOM_KEYS[key],) * 2)
            elif key in _PAN_KEYS:
                across, up = _PAN_KEYS[key]
                box.translateBy(x=0.1 * across * (right - left), y=0.1 * up * (top - bottom))
            elif key == Qt.Key.Key_0:
                box.reset()
        ev.setAccepted(key in (*_ZOOM_KEYS, *_PAN_KEYS, Qt.Key.Key_0))

    def _schedule_layout(self) -> None:
        # pyqtgraph's constructor sends events before ours has run.
        if "_redrawing" in vars(self):
            self._legend = ""
            self._redrawing.start()

    def _range_changed(self) -> None:
        self._redrawing.start()
        self.zoom_changed.emit(self.is_zoomed)

    def _laid_out(self, figure: Figure) -> Page:
        natural = natural_size(figure)
        zoom = min(self.width() / natural.width(), self.height() / natural.height(), _LARGEST_ZOOM)
        size = QSizeF(self.size()) / zoom
        is_list = any(panel.rows for panel in figure.panels)
        most = natural * 1.25 if is_list else QSizeF(_WIDEST * size.height(), 1.1 * size.width())
        size = size.boundedTo(most.expandedTo(natural))
        self.pixels_per_point = zoom
        self._origin = QPointF(self.width() - size.width() * zoom, self.height() - size.height() * zoom) / 2
        self._legend = self._legend or Page(figure, size, self._whole).legend_place
        ranges = (box.viewRange() for box in self.boxes)
        scales = [(x.part(*xs), y.part(*ys)) for (x, y), (xs, ys) in zip(self._whole, ranges, strict=False)]
        return Page(figure, size, scales, self._legend)

    def _reading(self, position: QPointF) -> Reading:
        pointer = (position - self._origin) / self.pixels_per_point
        under = (
            layout
            for layout in (self.page.panels if self.page else ())
            if layout.plot.frame.contains(pointer)
        )
        return next((reading_at(layout, pointer) for layout in under), Reading(""))

    def _show_reading(self, reading: Reading) -> None:
        self._ring.setVisible(reading.at is not None)
        if reading.at is not None:
            self._ring.setPos(self.to_widget(reading.at))
        has_row = reading.row_id is not None
        self.viewport().setCursor(
            Qt.CursorShape.PointingHandCursor if has_row else Qt.CursorShape.ArrowCursor
        )
        self.pointed.emit(f"{reading.text}. Click to see its row." if has_row else reading.text)

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.reset_zoom()
        elif event.button() == Qt.MouseButton.LeftButton:
            row_id = self._reading(QPointF(event.scenePos())).row_id
            if row_id is not None:
                self.row_clicked.emit(row_id)
