"""The one-page memo. Fill a `Memo` with any content, then write it as a web page or as a workbook's summary."""

from penguin_sd.files.reports.memo.content import Chart, Curve, Detailed, Heading, Memo, Notes
from penguin_sd.files.reports.memo.page import memo_html
from penguin_sd.files.reports.memo.sheet import fill_summary

__all__ = ["Chart", "Curve", "Detailed", "Heading", "Memo", "Notes", "fill_summary", "memo_html"]
