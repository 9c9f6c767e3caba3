"""Our style for a layer, stored beside the user's."""

import sqlite3

from ..styles.qml import SIGNATURE
from .catalogue import ensure_table, insert

STYLE_NAME = "Signal Siting"


def store_style(database: sqlite3.Connection, layer: str, geometry_column: str, qml: str) -> None:
    """Refresh our style, or add it. It becomes the default only where the user has no style of their own."""
    if ensure_table(database, "layer_styles"):
        insert(database, "gpkg_contents", table_name="layer_styles", data_type="attributes", identifier="layer_styles")
    # QGIS finds a style by table and geometry column, and either may have been spelt otherwise before.
    database.execute(
        "UPDATE layer_styles SET f_table_name = ?1, f_geometry_column = ?2 WHERE f_table_name = ?1 COLLATE NOCASE",
        [layer, geometry_column],
    )
    # A style that QGIS has saved lacks the signature, even one saved over ours.
    refreshed = database.execute(
        "UPDATE layer_styles SET styleQML = ? WHERE f_table_name = ? AND instr(styleQML, ?)", [qml, layer, SIGNATURE]
    )
    names = [name for (name,) in database.execute("SELECT styleName FROM layer_styles WHERE f_table_name = ?", [layer])]
    if refreshed.rowcount or STYLE_NAME in names:
        return
    # Where no style is the default QGIS takes the newest, which must remain the user's.
    when = {"update_time": "1970-01-01T00:00:00.000Z"} if names else {}
    insert(
        database,
        "layer_styles",
        f_table_catalog="",
        f_table_schema="",
        f_table_name=layer,
        f_geometry_column=geometry_column,
        styleName=STYLE_NAME,
        styleQML=qml,
        styleSLD="",
        useAsDefault=not names,
        description=STYLE_NAME,
        owner="",
        **when,
    )
