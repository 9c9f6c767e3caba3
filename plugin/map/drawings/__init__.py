"""Drawings of a signal, for any QPainter: a widget, a PDF or an image. Their lettering follows the painter's font."""

from .driver import DriversView
from .palette import DARK, LIGHT, Palette
from .plan import PlanDrawing
from .section import SectionDrawing

__all__ = ["DARK", "LIGHT", "DriversView", "Palette", "PlanDrawing", "SectionDrawing"]
