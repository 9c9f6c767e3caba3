"""The schematic plan: a sheet for each station, and strips for the open line. It needs no QGIS.

`scope` chooses the track of each drawing. `axis` and `graph` pull it straight, `ordering` finds which track lies above
which, `lanes` gives each its height and `spacing` each place its distance along the sheet; `schematic` joins these.
The rest draws the result as a `Figure`, which `files` writes as SVG or DXF, and `drawings` paints for the PDF and
the window.
"""
