"""The control workbook: a whole scenario, to edit in Excel or LibreOffice and load again."""

from penguin_sd.files.control_workbook.read import read_control_workbook
from penguin_sd.files.control_workbook.write import control_workbook

__all__ = ["control_workbook", "read_control_workbook"]
