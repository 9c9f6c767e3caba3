"""Between QGIS layers and a study: reading them, running in the background, and loading the results."""
