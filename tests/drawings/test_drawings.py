import numpy as np
import pytest
from pytest import approx

pytest.importorskip("qgis.core")

from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPalette

from signal_siting.plugin.drawings import DARK, LIGHT, DriversView, Palette, PlanDrawing, SectionDrawing
from signal_siting.plugin.sight.long_section import LongSection
from signal_siting.plugin.sight.perspective import Dot, Perspective

from ..lines import Railway, arc, grade, straight, track
from ..sight.clouds import cloud_of, lattice, view_in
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


def test_a_scanned_hedge_is_drawn_in_the_section_and_in_the_drivers_view():
    def dots(*scanned):
        railway = Railway(track(straight(0, 1000), speed=90), grades=[grade(0, 1000, 0, 100)])
        cloud = cloud_of(lattice((620, 920), (-8, 8), 99.8, 1), *scanned)
        view = view_in(cloud, railway, railway.signal("S", "main", 900))
        section = LongSection(view.scene, view, 200)
        patches = Perspective(section).frame(60, 700, 340).patches
        drawn = where(painted(lambda on: SectionDrawing(section).paint(on, RECT)), LIGHT.faint).sum()
        return sum(isinstance(one, Dot) for one in patches), drawn

    (none, bare), (some, drawn) = dots(), dots(lattice((860, 890), 2.9, (100, 102)))
    assert none == 0 < some and drawn > bare + 200


def test_the_drivers_view_shows_the_other_signals_where_they_stand_and_the_seconds_to_go():
    railway = Railway(track(straight(0, 1000), speed=90), track(straight(0, 1000, -5), "M"), grades=[grade(0, 1000, 0)])
    own, other = railway.signal("S", "main", 900), railway.signal("O", "main", 900, -5, side="right")
    section = section_of(railway, own)
    section = LongSection(section.scene, section.view, 200, railway.layout(own, other))
    frame = Perspective(section).frame(200, 700, 340)
    (lamp,) = frame.others
    assert (lamp.signal, lamp.faces_the_driver, section.seconds_to_go(200)) == (other, True, approx(8))
    assert (lamp.x - frame.lamp[0]) / frame.metre == approx(2.5 + 5 + 2.5, abs=0.05)
