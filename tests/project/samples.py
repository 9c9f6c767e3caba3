"""A straight, level line of 4 km at 130 km/h, as QGIS layers. A distant signal needs 1,200 m on it."""

from qgis.core import QgsFeature, QgsGeometry, QgsVectorFileWriter, QgsVectorLayer, QgsVectorLayerJoinInfo

# On the central meridian, where a metre of ground is 0.9996 of the grid's.
X, Y, SCALE = 500_000, 5_000_000, 0.9996


def point(metres, east=0):
    return f"POINT ({X + east} {Y + metres * SCALE})"


def memory(name, geometry, columns, rows):
    """Each row is its WKT and then its cells."""
    layer = QgsVectorLayer(f"{geometry}?crs=EPSG:32632" + "".join(f"&field={one}" for one in columns), name, "memory")
    for wkt, *cells in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(cells)
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    return layer


def stored(layer, file, name):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = name
    if file.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(file), layer.transformContext(), options)[0]
    return QgsVectorLayer(f"{file}|layername={name}", name)


def join(layer, table, key):
    link = QgsVectorLayerJoinInfo()
    link.setJoinLayer(table)
    link.setJoinFieldName(key)
    link.setTargetFieldName(key)
    link.setPrefix("")
    link.setEditable(True)
    assert layer.addJoin(link)


def line(distant=1000):
    """The parameters of a check, with the main signal at 2,000 m."""
    track = f"LINESTRING Z ({X} {Y} 100, {X} {Y + 4000 * SCALE} 100)"
    signals = [(point(distant), "D", "distant", "increasing"), (point(2000), "M", "main", "increasing")]
    return {
        "TRACKS": memory("tracks", "LineStringZ", ["speed:integer"], [(track, 130)]),
        "KM_POSTS": memory("posts", "Point", ["km:string"], [(point(0), "10+000"), (point(4000), "14+000")]),
        "SIGNALS": memory("signals", "Point", ["id:string", "kind:string", "direction:string"], signals),
    }


def rows(source):
    layer = QgsVectorLayer(source) if isinstance(source, str) else source
    assert layer.isValid()
    return [dict(zip(layer.fields().names(), each.attributes(), strict=True)) for each in layer.getFeatures()]
