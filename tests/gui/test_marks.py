import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage, QPainter

from trimgui.gui.canvas.layers import REFERENCE_COLOUR, UNLINKED_COLOUR, Sheet
from trimgui.gui.canvas.painting import CROSS, PLUS


@pytest.mark.parametrize("grey", [0, 64, 128, 190, 255])
@pytest.mark.parametrize(("shape", "colour"), [(CROSS, UNLINKED_COLOUR), (PLUS, REFERENCE_COLOUR)])
def test_a_mark_shows_on_a_spot_of_any_brightness(qapp, shape, colour, grey):
    image = QImage(20, 20, QImage.Format.Format_RGB32)
    image.fill(QColor(grey, grey, grey))
    with QPainter(image) as painter:
        Sheet(painter, 1.0).marks(shape, np.array([[10.0, 10.0]]), 4.0, colour)
    green = np.array(image.constBits())[1::4].astype(int)
    assert (abs(green - grey) > 70).sum() >= 8
