"""PROJ takes any word for the nearest name that it knows: "foo" is Amersfoort."""

from pyproj import CRS


def is_called(crs: CRS, name: str) -> bool:
    """Whether the CRS that PROJ found for a name really bears it.

    Of "datum / projection" only the projection is compared: EPSG renames datums, and PROJ still finds the old names.
    """
    return ("/" in name) == ("/" in crs.name) and _last_part(name) == _last_part(crs.name)


def _last_part(name: str) -> str:
    return "".join(filter(str.isalnum, name.rpartition("/")[2].lower()))
