"""The entities of a drawing's model space, with each block opened where it is inserted."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from ....data import limits
from ....i18n import tr
from ....progress import Progress
from .document import BadEntity, CadBlock, CadDocument, CadEntity
from .shapes import own_axes, runs_of

_DEEPEST = 32  # blocks within blocks
_CONSTANT = 2  # the flag of an attribute whose value stands in the block itself


@dataclass(slots=True)
class PlacedEntity:
    """An entity where the drawing shows it."""

    entity: CadEntity
    number: int  # of the entity in the model space that it is, or is part of
    handles: tuple[str, ...]  # of that entity and of its attributes
    layer: str
    is_hidden: bool
    attributes: dict[str, str]  # of the blocks that it is in
    axes: np.ndarray
    origin: np.ndarray
    fault: str | None = None  # why a block cannot be opened
    external_file: str | None = None

    def runs(self, tolerance: float, as_body: bool = False) -> list[np.ndarray]:
        """What it draws, in the drawing's coordinates. A block that was not opened is its insertion point."""
        if self.fault:
            raise BadEntity(self.fault)
        if self.entity.kind == "INSERT":
            return [self.origin[None]]
        scale = max(float(np.abs(self.axes).max()), 1e-9)
        runs = runs_of(self.entity, tolerance / scale, as_body, bool(self.origin[2]))
        return [run @ self.axes + self.origin for run in runs if len(run)]

    def centre(self) -> np.ndarray:
        return np.array([self.entity.point()]) @ own_axes(self.entity) @ self.axes + self.origin


class BlockOpener:
    """Goes through a model space. A block for which `is_symbol` holds stays one entity, at its insertion point."""

    def __init__(
        self, path: Path, document: CadDocument, is_symbol: Callable[[PlacedEntity, list[CadEntity]], bool]
    ) -> None:
        self.path, self.document, self.is_symbol = path, document, is_symbol
        self.count = 0

    def entities(self, progress: Progress) -> list[PlacedEntity]:
        found: list[PlacedEntity] = []
        axes, origin = np.eye(3), np.zeros(3)
        for number, entity in enumerate(progress.each(self.document.entities), 1):
            if not entity.flags(67):  # paper space
                handles = tuple(each.text(5) for each in (entity, *entity.members[: 50 * (entity.kind == "INSERT")]))
                found += self._placed(entity, PlacedEntity(entity, number, handles, "0", False, {}, axes, origin), ())
        return found

    def _placed(self, entity: CadEntity, parent: PlacedEntity, within: tuple[str, ...]) -> Iterator[PlacedEntity]:
        self._count(1)
        # Inside a block, layer 0 stands for the layer that the block is inserted on.
        layer = own if (own := entity.text(8)) not in ("", "0") else parent.layer
        is_hidden = parent.is_hidden or bool(entity.flags(60))
        state = self.document.hidden_layers.get(layer.casefold())
        placed = replace(parent, entity=entity, layer=layer, is_hidden=is_hidden or state is not None)
        if entity.kind != "INSERT":
            yield placed
            return
        try:
            # A frozen layer hides all of a block on it; one that is switched off hides only what is on that layer.
            yield from self._inserted(placed, is_hidden or state == "frozen", within)
        except BadEntity as fault:
            yield replace(placed, fault=str(fault))

    def _inserted(self, placed: PlacedEntity, hides_all: bool, within: tuple[str, ...]) -> Iterator[PlacedEntity]:
        insert = placed.entity
        name = insert.text(2)
        block = self.document.blocks.get(name.casefold())
        if block and block.external_file:
            yield replace(placed, external_file=block.external_file)
            return
        if name.casefold() in within or len(within) > _DEEPEST:
            raise BadEntity(tr("its block {block} contains itself, or too many levels of blocks", block=name))
        placed.attributes = placed.attributes | _attributes(insert, block)
        parts = [part for part in block.entities if part.kind != "ATTDEF"] if block else []
        holds_symbols = any(part.kind == "INSERT" and part.members for part in parts)
        is_symbol = not holds_symbols and self.is_symbol(placed, parts)
        if block is None and not is_symbol:
            raise BadEntity(tr("the drawing does not define its block {block}", block=name))
        base = np.array([block.header.number(code) for code in (10, 20, 30)]) if block else np.zeros(3)
        for axes, origin in self._copies(placed):
            if is_symbol or not parts:
                yield replace(placed, origin=origin)
                continue
            frame = replace(placed, is_hidden=hides_all, axes=axes, origin=origin - base @ axes)
            for part in parts:
                yield from self._placed(part, frame, (*within, name.casefold()))

    def _copies(self, placed: PlacedEntity) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The block's axes and its insertion point in the drawing: several, where it is inserted in rows."""
        insert = placed.entity
        angle, plane = math.radians(insert.number(50)), own_axes(insert) @ placed.axes
        cos, sin = math.cos(angle), math.sin(angle)
        turned = np.array(((cos, sin, 0), (-sin, cos, 0), (0, 0, 1))) @ plane
        axes = np.array([[insert.number(code, 1)] for code in (41, 42, 43)]) * turned
        origin = np.array(insert.point()) @ plane + placed.origin
        columns, rows = (max(insert.flags(code), 1) for code in (70, 71))
        self._count(columns * rows - 1)
        for column, row in product(range(columns), range(rows)):
            yield axes, origin + np.array((column * insert.number(44), row * insert.number(45), 0)) @ turned

    def _count(self, more: int) -> None:
        self.count += more
        limits.check_count(self.path, self.count, limits.ROWS)


def _attributes(insert: CadEntity, block: CadBlock | None) -> dict[str, str]:
    fixed = [part for part in block.entities if part.kind == "ATTDEF" and part.flags() & _CONSTANT] if block else []
    return {tag: each.text(1) for each in (*fixed, *insert.members) if (tag := each.text(2))}
