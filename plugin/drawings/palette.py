"""The colours of the drawings, on paper and in a dark theme."""

from dataclasses import dataclass, replace

from qgis.PyQt.QtGui import QColor, QPalette

from ..sight.rays import Visibility
from ..writing.styles.strokes import AMBER, BLUE, GREEN, GREY, INK, SKY, VERMILION, WHITE


@dataclass(frozen=True)
class Palette:
    """The colours of the drawings, for one theme."""

    paper: str = WHITE
    ink: str = INK
    faint: str = GREY
    rule: str = "#dcdcdc"
    sky: str = "#dcebf5"
    ground: str = "#b9c79a"
    ballast: str = "#b3aca1"
    obstacle: str = "#b59a82"
    tunnel: str = "#5d5d61"
    lamp: str = AMBER
    seen: str = GREEN
    unknown: str = BLUE
    hidden: str = VERMILION

    @staticmethod
    def of(widget: QPalette) -> "Palette":
        """To suit a widget's theme."""
        paper = widget.color(QPalette.ColorRole.Base)
        return replace(DARK if paper.lightnessF() < 0.5 else LIGHT, paper=paper.name())

    def of_state(self, state: Visibility) -> str:
        return (self.seen, self.unknown, self.hidden)[state]


LIGHT = Palette()
DARK = Palette(
    paper="#232629",
    ink="#eff0f1",
    faint="#a9adb1",
    rule="#43474b",
    sky="#364656",
    ground="#55653f",
    ballast="#6f6a62",
    obstacle="#8f7760",
    tunnel="#4a4a4f",
    seen="#2fc79b",
    unknown=SKY,
    hidden="#ff7a45",
)


def mixed(first: str, second: str, share: float) -> str:
    """`share` of the way from one colour to the other."""
    pairs = zip(QColor(first).getRgb()[:3], QColor(second).getRgb()[:3], strict=True)
    return QColor(*(round(a + (b - a) * share) for a, b in pairs)).name()
