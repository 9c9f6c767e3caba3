"""The parameters, made from the descriptions of the inputs, their fields and the settings."""

from collections.abc import Iterator
from dataclasses import Field
from typing import TypeAlias

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..plugin.i18n import decimal, tr
from ..plugin.inputs import ABOUT
from ..plugin.reading.fields.input_fields import ROLES
from ..plugin.rules import BUILT_IN

Parameter: TypeAlias = QgsProcessingParameterDefinition


_SELDOM_GIVEN = ("tunnels", "speeds", "cant", "restrictions", "stations", "no_go", "derogations")
# The fields that have a picker. FIELD reaches the rest.
PICKED = {
    "tracks": ("line", "track", "speed"),
    "km_posts": ("line", "km"),
    "gradients": ("km_from", "km_to", "gradient"),
    "signals": ("id", "kind", "km", "direction"),
    "points": ("kind", "km"),
    "table": ("line", "km"),
}


def with_help(parameter: Parameter, text: str, advanced: bool = False) -> Parameter:
    parameter.setHelp(text)
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def layer(role: str, required: bool) -> Parameter:
    name, title, about = role.upper(), tr(ABOUT[role][0]), tr(ABOUT[role][1])
    types = QgsProcessing.SourceType
    if role == "terrain":
        return with_help(QgsProcessingParameterRasterLayer(name, title, optional=not required), about)
    if role == "point_cloud":  # a path, since QGIS can load a LAS file as a layer only where it has PDAL
        files = QgsProcessingParameterFile(name, title, optional=not required, fileFilter="LAS, LAZ (*.las *.laz)")
        return with_help(files, about)
    if role == "obstacles":
        several = QgsProcessingParameterMultipleLayers(name, title, types.TypeVectorAnyGeometry, optional=not required)
        return with_help(several, about)
    # Any other input may be a table: by km, or with its coordinates in columns.
    wanted = types.TypeVectorLine if role == "tracks" else types.TypeVector
    source = QgsProcessingParameterFeatureSource(name, title, [wanted], optional=not required)
    return with_help(source, about, advanced=role in _SELDOM_GIVEN and not required)


def picker_name(role: str, field: str) -> str:
    return f"{role}_{field}_field".upper()


def pickers(role: str) -> Iterator[Parameter]:
    for field in PICKED.get(role, ()):
        title = tr("{input}: column for '{field}'", input=tr(ABOUT[role][0]), field=field)
        about = tr("{about}. If unset, the column is found by its name.", about=tr(ROLES[role].field(field).about))
        picker = QgsProcessingParameterField(picker_name(role, field), title, None, role.upper(), optional=True)
        yield with_help(picker, about, advanced=True)


def other_fields() -> Parameter:
    about = tr("Your columns for any of our fields, as INPUT.FIELD=COLUMN, such as obstacles.height=H; signals.side=S.")
    return with_help(QgsProcessingParameterString("FIELD", tr("Other columns"), optional=True), about, advanced=True)


def rulebook() -> Iterator[Parameter]:
    choice = QgsProcessingParameterEnum(
        "RULEBOOK", tr("Rulebook"), BUILT_IN, False, BUILT_IN[0], usesStaticStrings=True
    )
    yield with_help(choice, tr("The regulation that applies. A script may give the path of a rulebook file instead."))
    file = QgsProcessingParameterFile("RULEBOOK_FILE", tr("Your own rulebook"), extension="toml", optional=True)
    yield with_help(file, tr("A TOML file, used in place of the rulebook chosen above."), advanced=True)


def assignments() -> Parameter:
    about = tr("Settings as NAME=VALUE, such as speed=120; eye_height=2.7. The advanced parameters list them.")
    return with_help(QgsProcessingParameterString("SET", tr("Settings (NAME=VALUE; …)"), optional=True), about)


def setting(field: Field, advanced: bool) -> Parameter:
    """It has no default of its own, for that would override the rulebook's."""
    name, title, unit = field.name.upper(), tr(field.metadata["about"]), field.metadata["unit"]
    title = f"{title} ({unit})" if unit else title
    if limits := field.metadata.get("limits"):
        types = QgsProcessingParameterNumber.Type
        kind = types.Integer if field.type in (int, int | None) else types.Double
        parameter = QgsProcessingParameterNumber(name, title, kind, None, True, *limits)
        parameter.setMetadata({"widget_wrapper": {"decimals": 3}})
    else:
        choices = field.metadata.get("choices", ("yes", "no"))
        parameter = QgsProcessingParameterEnum(name, title, choices, optional=True, usesStaticStrings=True)
    if field.default is None:
        about = tr("The setting {name}. If unset, the rulebook's value applies, if it has one.", name=field.name)
    else:
        default = "no" if field.default is False else field.default
        default = default if isinstance(default, str) else decimal(f"{default:g} {unit}").strip()
        about = tr(
            "The setting {name}. If unset, the rulebook's value, or else {default}.", name=field.name, default=default
        )
    return with_help(parameter, about, advanced)


def crs(title: str, about: str, advanced: bool) -> Parameter:
    return with_help(QgsProcessingParameterCrs("CRS", title, optional=True), about, advanced)


def destination() -> Iterator[Parameter]:
    overwrite = QgsProcessingParameterBoolean("OVERWRITE", tr("Replace input layers in the GeoPackage"), False)
    yield with_help(overwrite, tr("Replace a layer even if it is an input of this run, or one of your own."), True)

    load = QgsProcessingParameterBoolean("LOAD", tr("Add the results to the project"), False)
    load.setGuiDefaultValueOverride(True)  # a script leaves the project alone unless it asks
    yield with_help(load, tr("Add the layers that have rows, as one group. Those already open are refreshed anyway."))

    output = QgsProcessingParameterFileDestination("OUTPUT", tr("GeoPackage"), "GeoPackage (*.gpkg)")
    output.setMetadata({"widget_wrapper": {"dontconfirmoverwrite": True}})  # the file is added to, not replaced
    yield with_help(output, tr("The GeoPackage to write. Your other layers in it are kept."))
