"""A checked schedule in the formats that are handed over: a workbook, a CSV table and a CAD drawing."""

from .cad import write_drawing
from .csv_table import write_table
from .workbook import write_workbook

WRITERS = {".xlsx": write_workbook, ".csv": write_table, ".dxf": write_drawing}
