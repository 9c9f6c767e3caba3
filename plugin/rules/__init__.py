"""Rulebooks, and the checks that read them."""

# Here, so that QGIS can list them as it starts without loading the rules. The first is the default.
BUILT_IN = ("rfi-2005", "fs-1954", "fs-32", "circumvesuviana-2011", "ch-r300")
