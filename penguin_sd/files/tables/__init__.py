"""The one reader for users' tables: CSV, TSV, xlsx and pasted cells.

    columns = [ExpectedColumn("year", CellKind.YEAR), ExpectedColumn("pairs")]
    sheet, notices = opening.find_sheet(content, "counts.csv", columns)
    table = reading.table_in(sheet, columns, unique=["year"])
    table.raise_problems()
    table.column("pairs"), table.rows[0]["year"], table.rows[0].where("year"), table.notices

`table_in` lists the problems, so that a reader can add its own before all are raised as one `InputError`. Where
the table may be sound but it is not clear how to read it, the error is `Unsure`, and the user's `Answers` settle it.
"""
