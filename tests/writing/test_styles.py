"""The stored styles, opened and drawn by QGIS itself."""

import re
from html import unescape
from itertools import combinations

import geopandas as gpd
import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

pytest.importorskip("qgis.core")

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from signal_siting.plugin.data.result_fields import LAYERS
from signal_siting.plugin.writing.geopackage import write_layers
from signal_siting.plugin.writing.output_layer import layer_of
from signal_siting.plugin.writing.styles import style_of

X, Y, PIXELS, DPI = 500_000, 5_000_000, 400, 127  # 5 pixels to the millimetre
SHAPES = {
    "Point": Point(X, Y),
    "LineString": LineString([(X - 5, Y), (X + 5, Y)]),
    "MultiPolygon": box(X, Y, X + 9, Y + 9),
}
DRAWN = [name for name, schema in LAYERS.items() if schema.geometry]
TYPICAL = {
    "verdict": "fail",
    "state": "hidden",
    "kind": "toe",
    "side": "left",
    "change": "moved",
    "need": "required",
    "bearing": 30,
    "actual": 1,
    "required": 2,
}


@pytest.fixture
def opened(tmp_path, qgis_app):
    def opened(name, /, table=None, options="", **values):
        if table is None:
            table = layer_of(name, [{"geometry": SHAPES[LAYERS[name].geometry], **values}], 32632)
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg"
        write_layers(path, {name: table})
        return QgsVectorLayer(f"{path}|layername={name}{options}", name)

    return opened


def view(layer, scale=1000, rotation=0):
    settings, half = QgsMapSettings(), PIXELS / 2 * 0.0254 / DPI * scale
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(PIXELS, PIXELS))
    settings.setOutputDpi(DPI)
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    settings.setExtent(QgsRectangle(X - half, Y - half, X + half, Y + half))
    settings.setRotation(rotation)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    return settings


def render(settings):
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors()
    return job


def ink(layer, **options):
    """Which pixels the symbols cover."""
    layer.setLabelsEnabled(False)
    image = render(view(layer, **options)).renderedImage()
    pixels = np.frombuffer(image.constBits().asstring(PIXELS * PIXELS * 4), np.uint32)
    return (pixels >> 24).reshape(PIXELS, PIXELS) > 20


def labels(layer, **options):
    settings = view(layer, **options)
    results = render(settings).takeLabelingResults()
    return [label.labelText for label in results.labelsWithinRect(settings.extent())]


def assert_expressions_work(layer):
    qml = layer.getStyleFromDatabase("1")[0]
    texts = re.findall(r'(?:filter|fieldName|name="expression" type="QString" value)="([^"]*)"', qml)
    settings = view(layer)
    context = QgsExpressionContext(settings.expressionContext())
    context.setFields(layer.fields())
    context.setFeature(next(layer.getFeatures()))
    assert layer.renderer().type() == "RuleRenderer"
    for text in set(texts) - {"ELSE"}:
        expression = QgsExpression(unescape(text))
        expression.evaluate(context)
        assert not expression.hasParserError(), text
        assert not expression.hasEvalError(), (text, expression.evalErrorString())


@pytest.mark.parametrize("name", DRAWN)
def test_every_output_opens_styled_and_draws(opened, name):
    values = {field.name: TYPICAL[field.name] for field in LAYERS[name].fields if field.name in TYPICAL}
    values |= {"kind": "shift"} if name == "remedies" else {}
    layer = opened(name, **values)
    assert_expressions_work(layer)
    assert ink(layer).any()
    assert_expressions_work(opened(name))


@pytest.mark.parametrize("name", ["signals", "km_posts", "points", "tracks"])
def test_an_imported_layer_draws_without_the_columns_it_lacks(opened, name):
    layer = opened(name, gpd.GeoDataFrame(geometry=[SHAPES["LineString" if name == "tracks" else "Point"]], crs=32632))
    assert_expressions_work(layer)
    assert ink(layer).any()


@pytest.mark.parametrize("kind", ["Point", "LineString", "Polygon"])
def test_obstacles_of_every_geometry_share_one_style(opened, kind):
    layer = opened("obstacles", gpd.GeoDataFrame(geometry=list(SHAPES.values()), crs=32632), f"|geometrytype={kind}")
    assert_expressions_work(layer)
    assert ink(layer).any()


def test_a_table_has_no_style():
    assert style_of("run") is None


@pytest.mark.parametrize("name", ["signals", "boards"])
@pytest.mark.parametrize(
    ("bearing", "side", "rotation", "right_and_up"),
    [
        (0, "left", 0, (-1, 1)),
        (0, "right", 0, (1, 1)),
        (90, "left", 0, (1, 1)),
        (180, "left", 0, (1, -1)),
        (0, "right", 90, (1, -1)),
    ],
)
def test_a_symbol_stands_on_its_side_and_lies_the_way_the_train_runs(
    opened, name, bearing, side, rotation, right_and_up
):
    verdict = {"verdict": "fail"} if name == "signals" else {}
    rows, columns = np.nonzero(ink(opened(name, kind="stop", bearing=bearing, side=side, **verdict), rotation=rotation))
    middle = np.array([columns.mean() - PIXELS / 2, PIXELS / 2 - rows.mean()])
    assert (middle * right_and_up > 4).all()


@pytest.mark.parametrize("scale", [2000, 80_000])
def test_verdicts_differ_in_outline(opened, scale):
    verdicts = ["fail", "not_assessed", "warning", "pass", None]
    outlines = [ink(opened("signals", kind="main", bearing=0, verdict=verdict), scale=scale) for verdict in verdicts]
    assert all((one != other).sum() > 10 for one, other in combinations(outlines, 2))


def test_a_signal_is_labelled_with_its_name_or_id_and_its_km(opened):
    assert labels(opened("signals", id="7", km="1+000.0", bearing=0)) == ["7\n1+000.0"]
    name = "<b>[% 1 + 1 %]</b>"
    assert labels(opened("signals", id="7", name=name, km="1+000.0", verdict="fail")) == [f"{name}\n1+000.0"]


def test_a_signals_label_has_a_cased_leader(opened):
    layer = opened("signals")
    settings = layer.labeling().rootRule().children()[0].settings()
    assert settings.callout().enabled()
    assert settings.callout().lineSymbol().symbolLayerCount() == 2


def test_a_failing_stretch_is_labelled_even_when_shorter_than_its_label(opened):
    layer = opened("findings", rule="sighting", verdict="fail", actual=95.24, required=150)
    assert labels(layer, scale=2000) == ["Sighting\n95.2 < 150"]


@pytest.mark.parametrize(
    ("verdict", "missing", "drawn"),
    [("pass", None, False), ("not_assessed", "speed", False), ("not_assessed", None, True), ("fail", "speed", True)],
)
def test_only_findings_that_need_a_look_are_drawn(opened, verdict, missing, drawn):
    assert ink(opened("findings", verdict=verdict, missing=missing)).any() == drawn


@pytest.mark.parametrize(("actual", "expected"), [(80, ["overlap\n80 < 100"]), (4000, []), (None, [])])
def test_a_warning_is_labelled_only_on_a_short_stretch(opened, actual, expected):
    assert labels(opened("findings", rule="overlap", verdict="warning", actual=actual, required=100)) == expected


def test_the_signal_form_offers_the_values(opened):
    layer = opened("signals")
    widget = layer.editorWidgetSetup(layer.fields().indexOf("side"))
    assert widget.type() == "ValueMap"
    assert widget.config()["map"][1:] == [{"Left": "left"}, {"Right": "right"}, {"Above the track": "above"}]


def test_a_fouling_marker_is_drawn_on_its_point(opened):
    rows, columns = np.nonzero(ink(opened("boards", kind="fouling_marker", bearing=90, side="left")))
    assert np.hypot(columns.mean() - PIXELS / 2, rows.mean() - PIXELS / 2) < 1.5
