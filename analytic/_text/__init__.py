"""The one place that decodes and splits text tables, however a program, spreadsheet or person wrote them."""

from borelforest.analytic._text._numbers import is_number
from borelforest.analytic._text._table import Kind, TextTable, read_numbers

__all__ = ["Kind", "TextTable", "is_number", "read_numbers"]
