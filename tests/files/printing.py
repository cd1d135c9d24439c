"""Printing a memo or a workbook's summary, to count its pages."""

import io
import re
import zipfile

PAPERS = {"A4": 9, "Letter": 1}
"""With a spreadsheet's number for each."""


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def first_page_prints_on(page, html):
    """For each paper, the pages that Chromium needs for a memo without its appendix."""
    page.set_content(html)
    page.evaluate("document.querySelector('.appendix')?.remove()")
    return {paper: pages_in(page.pdf(format=paper)) for paper in PAPERS}


def summary_prints_on(content, libreoffice, folder):
    """For each paper, the pages that LibreOffice needs for a workbook with all but its first sheet hidden."""
    for paper, number in PAPERS.items():
        with (
            zipfile.ZipFile(io.BytesIO(content)) as book,
            zipfile.ZipFile(folder / f"{paper}.xlsx", "w") as copy,
        ):
            for name in book.namelist():
                part = book.read(name).replace(b'paperSize="9"', b'paperSize="%d"' % number)
                if name == "xl/workbook.xml":
                    first, shown, others = part.partition(b'state="visible"')
                    part = first + shown + others.replace(shown, b'state="hidden"')
                copy.writestr(name, part)
    saved = libreoffice(folder, "pdf", [f"{paper}.xlsx" for paper in PAPERS])
    return {paper: pages_in((saved / f"{paper}.pdf").read_bytes()) for paper in PAPERS}
