"""Drawings of a signal, for any QPainter: a widget, a PDF or an image. Their lettering follows the painter's font."""

from .approach_plan import PlanDrawing
from .drivers_view import DriversView
from .long_section import SectionDrawing
from .palette import DARK, LIGHT, Palette

__all__ = ["DARK", "LIGHT", "DriversView", "Palette", "PlanDrawing", "SectionDrawing"]
