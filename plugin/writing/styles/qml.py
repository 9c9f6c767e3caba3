"""Just enough of QGIS's style format: rules, symbols, labels and value maps. Sizes are in millimetres."""

import re
from collections.abc import Iterable, Mapping
from html import escape
from typing import NamedTuple

SIGNATURE = "<!-- Signal Siting -->"

NULL_CHOICE = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # how a value map spells NULL
_SYMBOL_TYPES = {"SimpleLine": "line", "MarkerLine": "line", "SimpleFill": "fill"}


class Stroke(NamedTuple):
    """One layer of a symbol."""

    kind: str
    options: Mapping[str, object]
    expressions: Mapping[str, str] = {}  # properties that each feature decides
    marker: "Stroke | None" = None  # what a marker line draws


class StyleRule(NamedTuple):
    """One rule of a layer's style: which features it draws, and how."""

    legend: str
    filter: str = ""
    strokes: tuple[Stroke, ...] = ()
    children: "tuple[StyleRule, ...]" = ()
    within: int | None = None  # drawn only at this scale or closer
    beyond: int | None = None  # drawn only further out than this
    shown: bool = True


class LabelStyle(NamedTuple):
    """How a layer's features are labelled."""

    text: str  # an expression; its result is never read as HTML
    colour: str
    within: int
    filter: str = ""
    size: float = 8  # points
    bold: bool = False
    priority: int = 3  # 0 to 10
    along_line: bool = False
    outside_area: bool = False
    distance: float = 0.8
    positions: str | None = None  # an expression for the corners to try, best first
    leader: bool = False  # a line to its feature


def style(
    rules: Iterable[StyleRule],
    labels: Iterable[LabelStyle] = (),
    *,
    order: str | None = None,
    choices: Mapping[str, Mapping[str, str]] | None = None,
) -> str:
    """A whole QML document. Features are drawn in rising `order`; `choices` gives fields their drop-down lists."""
    symbols: list[str] = []
    tree = _tag("rules", *(_rule(rule, f"rule{at}", symbols) for at, rule in enumerate(rules)), key="root")
    renderer = _tag(
        "renderer-v2",
        tree,
        _tag("symbols", *symbols),
        _tag("orderby", _tag("orderByClause", escape(order), asc=1)) if order else "",
        type="RuleRenderer",
        enableorderby=int(bool(order)),
    )
    label_rules = [_label(label, f"label{at}") for at, label in enumerate(labels)]
    labeling = _tag("labeling", _tag("rules", *label_rules, key="labels"), type="rule-based") if label_rules else ""
    form = _tag("fieldConfiguration", *(_value_map(*each) for each in choices.items())) if choices else ""
    document = _tag(
        "qgis",
        SIGNATURE,
        renderer,
        labeling,
        form,
        version="3.22.0",
        styleCategories="Symbology|Labeling" + ("|Forms" if choices else ""),
        labelsEnabled=int(bool(label_rules)),
    )
    return f"<!DOCTYPE qgis>\n{document}\n"


def without_columns(qml: str, present: Iterable[object]) -> str:
    """QGIS draws nothing for an expression that names a missing column, so put NULL in its place."""
    names = {str(name).lower() for name in present}
    return re.sub(r"&quot;(\w+)&quot;", lambda column: column[0] if column[1] in names else "NULL", qml)


def rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), round(255 * opacity))))


def _tag(tag: str, /, *children: str, **attributes: object) -> str:
    start = tag + "".join(f' {name}="{escape(str(value))}"' for name, value in attributes.items() if value is not None)
    content = "\n".join(filter(None, children))
    if not content:
        return f"<{start}/>"
    return f"<{start}>\n{content}\n</{tag}>" if content.startswith("<") else f"<{start}>{content}</{tag}>"


def _option(value: object, name: str | None = None) -> str:
    if isinstance(value, Mapping):
        return _tag("Option", *(_option(each, key) for key, each in value.items()), name=name, type="Map")
    if isinstance(value, list):
        return _tag("Option", *map(_option, value), name=name, type="List")
    return _tag("Option", name=name, type="QString", value=value)


def _expressions(tag: str, expressions: Mapping[str, str]) -> str:
    properties = {name: {"active": "true", "type": 3, "expression": text} for name, text in expressions.items()}
    return _tag(tag, _option({"type": "collection", "properties": properties})) if properties else ""


def _rule(rule: StyleRule, key: str, symbols: list[str]) -> str:
    name = str(len(symbols)) if rule.strokes else None
    if name:
        symbols.append(_symbol(name, rule.strokes))
    return _tag(
        "rule",
        *(_rule(child, f"{key}.{at}", symbols) for at, child in enumerate(rule.children)),
        key=key,
        label=rule.legend,
        filter=rule.filter or None,
        symbol=name,
        scalemaxdenom=rule.within,
        scalemindenom=rule.beyond,
        checkstate=int(rule.shown),
    )


def _symbol(name: str, strokes: tuple[Stroke, ...]) -> str:
    # Each stroke has its own pass, so that the casing of one line does not cut into the next line.
    layers = [
        _tag(
            "layer",
            _option(stroke.options),
            _expressions("data_defined_properties", stroke.expressions),
            _symbol(f"@{name}@{level}", (stroke.marker,)) if stroke.marker else "",
            **{"class": stroke.kind, "pass": level, "enabled": 1},
        )
        for level, stroke in enumerate(strokes)
    ]
    return _tag("symbol", *layers, name=name, type=_SYMBOL_TYPES.get(strokes[0].kind, "marker"), alpha=1)


def _label(label: LabelStyle, key: str) -> str:
    halo = _tag(
        "text-buffer",
        bufferDraw=1,
        bufferSize=1,
        bufferSizeUnits="MM",
        bufferColor=rgba("#ffffff"),
        bufferOpacity=1,
        bufferJoinStyle=128,
    )
    text = _tag(
        "text-style",
        halo,
        fieldName=label.text,
        isExpression=1,
        allowHtml=0,
        fontFamily="Arial",
        fontSize=label.size,
        fontSizeUnit="Point",
        fontWeight=75 if label.bold else 50,
        textColor=rgba(label.colour),
        textOpacity=1,
        multilineHeight=0.95,
    )
    # Placement 2 is parallel to a line, 6 around a symbol, 8 outside an area. Flags 2 and 4 are a line's sides.
    # Without the overrun, a stretch shorter than its label would get none.
    along = {"placement": 2, "placementFlags": 6, "overrunDistance": 30, "overrunDistanceUnit": "MM"}
    around = {"placement": 8} if label.outside_area else {"placement": 6, "offsetType": 1}
    place = along if label.along_line else around
    settings = _tag(
        "settings",
        text,
        _tag("text-format", multilineAlign=1),
        _tag("placement", dist=label.distance, distUnits="MM", priority=label.priority, **place),
        _tag("rendering", drawLabels=1, obstacle=int(not (label.along_line or label.outside_area)), obstacleFactor=0.5),
        _expressions("dd_properties", {"PredefinedPositionOrder": label.positions} if label.positions else {}),
        _leader() if label.leader else "",
        calloutType="simple",
    )
    return _tag("rule", settings, key=key, filter=label.filter or None, scalemaxdenom=label.within)


def _leader() -> str:
    casing = Stroke("SimpleLine", {"line_color": rgba("#ffffff"), "line_width": 0.55})
    line = _symbol("leader", (casing, Stroke("SimpleLine", {"line_color": rgba("#666666"), "line_width": 0.15})))
    line = line.replace("\n", "").replace('"', "'")  # within a value, double quotes are for columns alone
    options = {"enabled": 1, "lineSymbol": line, "offsetFromAnchor": 0.8, "offsetFromLabel": 0.4}
    return _tag("callout", _option(options), type="simple")


def _value_map(field: str, legends: Mapping[str, str]) -> str:
    entries = [{"–": NULL_CHOICE}, *({legend: value} for value, legend in legends.items())]
    return _tag("field", _tag("editWidget", _tag("config", _option({"map": entries})), type="ValueMap"), name=field)
