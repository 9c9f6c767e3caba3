"""IFC 4.3 alignments and signals, from the design parameters of their segments.

IfcOpenShell is not used: it is 200 MB, QGIS lacks it, and it refuses most railway files for their schema's name.
"""
