"""A model of the user's work, saved and unsaved. Only a step that says so may change any of it."""

import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsVectorLayer

_COLUMNS = ("id", "kind", "direction", "side", "speed")
_ENVELOPE = (0, 32, 48, 48, 64)  # bytes, by the flags of a GeoPackage's geometry


@dataclass
class _Table:
    saved: Counter
    shown: Counter
    history: dict  # the rows at each index of the undo stack
    index: int = 0


class Work:
    def __init__(self, user):
        self._user, self._tables = user, {}
        self._keys = {}  # of each layer's table, by the layer's id
        self.derogations = {}  # the file of each, by reference
        self.settings, self._saved_settings, self._dropped = {}, {}, None
        self.discarded_settings = None
        self.allowed = set()  # to this step: edit, undo, save, discard, move, withdraw
        self.counts = Counter()

    def follow(self, layer):
        if (key := _key(layer)) and key not in self._tables:
            self._tables[key] = _Table(saved := _on_disk(*key), saved, {0: saved})

    def follow_project(self):
        project = self._user.project
        project.projectSaved.connect(self._project_saved)
        project.cleared.connect(self._project_closed)

    def compare(self):
        layers = [one for one in self._user.project.mapLayers().values() if isinstance(one, QgsVectorLayer)]
        for layer in layers:
            if (before := self._keys.get(layer.id())) and before != _key(layer):
                self._follow_move(layer, self._tables[before])
            if layer.isEditable():
                self.follow(layer)
        self._keys = {layer.id(): _key(layer) for layer in layers if _key(layer) in self._tables}
        by_key = {_key(layer): layer for layer in layers}
        for key, table in self._tables.items():
            self._compare_table(key, table, by_key.get(key))
        self._compare_derogations()
        self._compare_settings()

    def find_derogation(self, reference):
        """Whether it has been recorded; if so, it must stay."""
        for file in Path.cwd().glob("*/*.gpkg"):
            if reference in _references(file):
                self.derogations[reference] = file
                self.counts["derogations"] += 1
        return reference in self.derogations

    def _follow_move(self, layer, old):
        """The layer now reads another file: a copy, or the one that the saved project names."""
        self.follow(layer)
        if "move" in self.allowed:
            shown = rows_of(layer)
            assert shown == old.shown, f"Lost edit: {layer.name()} changed as it was kept: {_change(old.shown, shown)}"
            self._tables[_key(layer)].shown, old.shown = shown, old.saved
            self.counts["layers kept"] += 1

    def _project_saved(self):
        self._saved_settings = self.settings

    def _project_closed(self):
        if self.settings not in (self._saved_settings, self.discarded_settings):
            self._dropped = self.settings
        self.settings = self._saved_settings

    def _compare_table(self, key, table, layer):
        name = f"{Path(key[0]).name}, {key[1]}"
        if (saved := _on_disk(*key)) != table.saved:
            assert "save" in self.allowed, f"Lost edit: {name} changed on disk unasked: {_change(table.saved, saved)}"
            assert saved == table.shown, f"Lost edit: {name} was not saved as shown: {_change(table.shown, saved)}"
            table.saved = saved
            self.counts["saves"] += 1
        shown = saved if layer is None else rows_of(layer)
        index = 0 if layer is None else layer.undoStack().index()
        if shown != table.shown:
            is_one_row = max((shown - table.shown).total(), (table.shown - shown).total()) == 1
            if "edit" in self.allowed and is_one_row and index == table.index + 1:
                self.counts["edits"] += 1
            elif "undo" in self.allowed and abs(index - table.index) == 1 and shown == table.history.get(index):
                self.counts["undos"] += 1
            else:
                is_discarded = "discard" in self.allowed and shown == saved
                assert is_discarded, f"Lost edit: the layer of {name} changed: {_change(table.shown, shown)}"
                self.counts["discards"] += 1
        table.shown = table.history[index] = shown
        table.index = index

    def _compare_derogations(self):
        kept = {file: _references(file) for file in set(self.derogations.values())}
        gone = [reference for reference, file in self.derogations.items() if reference not in kept[file]]
        assert len(gone) <= ("withdraw" in self.allowed), f"Lost edit: the derogations {gone} have gone"
        for reference in gone:
            del self.derogations[reference]

    def _compare_settings(self):
        assert self._dropped is None, f"Lost edit: the project closed without asking to save {self._dropped}"
        if self._user.project.fileName():
            now = self._user.entry.get("settings", {})
            assert now == self.settings, f"Lost edit: the settings were {self.settings}, and are {now}"


def rows_of(layer):
    names = [name for name in _COLUMNS if name in layer.fields().names()]
    return Counter(
        (*(row[name] or None for name in names), bytes(row.geometry().asWkb())) for row in layer.getFeatures()
    )


def _key(layer):
    file, _, table = layer.source().partition("|layername=")
    return (file, table) if table else None


def _select(file, query, *values):
    """Not through QGIS, which may answer from what it remembers."""
    assert Path(file).exists(), f"Lost edit: {file} has gone"
    with closing(sqlite3.connect(f"{Path(file).as_uri()}?mode=ro", uri=True, timeout=30)) as database:
        return database.execute(query, values).fetchall()


def _on_disk(file, table):
    has = [name for (name,) in _select(file, "SELECT name FROM pragma_table_info(?)", table)]
    assert has, f"Lost edit: {table} has gone from {file}"
    ((shape,),) = _select(file, "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", table)
    names = ", ".join([*(name for name in _COLUMNS if name in has), shape])
    return Counter(
        (*(cell or None for cell in cells), blob[8 + _ENVELOPE[blob[3] >> 1 & 7] :] if blob else b"")
        for *cells, blob in _select(file, f'SELECT {names} FROM "{table}"')
    )


def _references(file):
    if not _select(file, "SELECT 1 FROM sqlite_master WHERE name = 'derogations'"):
        return []
    return [reference for (reference,) in _select(file, "SELECT reference FROM derogations")]


def _change(before, after):
    return f"without {[row[:-1] for row in before - after]}, with {[row[:-1] for row in after - before]}"
