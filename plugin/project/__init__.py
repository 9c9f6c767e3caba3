"""QGIS without widgets: the project's layers, background runs, and what the project remembers."""
