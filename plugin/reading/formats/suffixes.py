"""The formats that we read ourselves rather than through GDAL. Light enough to import while QGIS starts."""

TEXT_TABLES = frozenset({".csv", ".tsv", ".txt", ".psv"})
WORKBOOKS = frozenset({".xlsx", ".xlsm", ".ods"})
POINT_CLOUDS = (".las", ".laz")
