"""CAD drawings in DXF.

They are read from their tags, because GDAL stops at the first entity that it cannot draw, parts a block from its
attributes, and says nothing of an external reference or of the drawing's unit. QGIS ships no other DXF library.
"""
