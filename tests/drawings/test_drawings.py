import numpy as np
import pytest
from pytest import approx

pytest.importorskip("qgis.core")

from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPalette

from signal_siting.plugin.drawings import DARK, LIGHT, DriversView, Palette, PlanDrawing, SectionDrawing

from ..lines import Railway, arc, grade, track
from ..sight.scenes import block
from ..sight.test_long_section import curve, level_line, section_of

pytestmark = pytest.mark.usefixtures("qgis_app")
RECT = QRectF(50, 20, 600, 300)


def painted(paint):
    image = QImage(700, 340, QImage.Format.Format_RGB32)
    image.fill(QColor("magenta"))
    painter = QPainter(image)
    try:
        paint(painter)
    finally:
        painter.end()
    return np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint32).reshape(340, 700)


def where(pixels, colour):
    return pixels == QColor(colour).rgb()


@pytest.mark.parametrize("palette", [LIGHT, DARK])
def test_the_lamp_is_lit_only_where_it_is_seen(palette):
    def is_lit(section, eye):
        return where(painted(lambda on: DriversView(section).paint(on, RECT, palette, eye)), palette.lamp).any()

    behind_a_wall = level_line(obstacles=[block(799, -9, 800, 9, 9)])
    assert [is_lit(behind_a_wall, eye) for eye in (99, 101, 300)] == [True, False, False]
    assert [is_lit(curve(), eye) for eye in (50, 300)] == [True, False]  # over unknown ground


def test_the_strip_changes_colour_where_the_view_ends_and_pixels_give_distances():
    drawing = SectionDrawing(level_line(obstacles=[block(799, -9, 800, 9, 9)]))
    pixels = painted(lambda on: drawing.paint(on, RECT, cursor=300))
    seen = np.flatnonzero(where(pixels, LIGHT.seen).any(axis=0))
    assert (drawing.distance_at(seen[0]), drawing.distance_at(seen[-1])) == approx((100, 0), abs=2)
    assert drawing.distance_at(drawing.x_of(250)) == approx(250)
    assert (drawing.distance_at(-1e6), drawing.distance_at(1e6)) == approx((400, 0))


def in_a_tunnel():
    railway = Railway(track(arc(500, 1000), tunnel=True), grades=[grade(0, 1000, 10)])
    return section_of(railway, railway.signal("S", "main", *arc(500, 700)[-1], side="above"))


@pytest.mark.parametrize("make", [curve, in_a_tunnel, lambda: level_line(at=0)])
def test_a_drawing_keeps_to_its_rectangle_whatever_its_size(make):
    section = make()

    def paint(painter):
        for rect in (RECT, QRectF(60, 30, 8, 8), QRectF(60, 30, 0, 0)):
            SectionDrawing(section).paint(painter, rect, cursor=0)
            DriversView(section).paint(painter, rect)
        PlanDrawing(section, RECT).paint(painter)

    untouched = where(painted(paint), "magenta")
    assert not untouched[20:320, 50:650].any()
    assert untouched.sum() == 700 * 340 - 600 * 300


def test_the_palette_follows_the_theme():
    theme = QPalette()
    for base, ink in (("#1b1e20", DARK.ink), ("#fcfcfc", LIGHT.ink)):
        theme.setColor(QPalette.ColorRole.Base, QColor(base))
        assert (Palette.of(theme).paper, Palette.of(theme).ink) == (base, ink)
