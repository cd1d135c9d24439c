import json
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from penguin_sd.cli.fishery import app
from penguin_sd.errors import InputError
from penguin_sd.files.fishery_tables import SHAPES, example_tables, examples_workbook, read_fishery_table
from penguin_sd.fishery import fit_two_islands
from penguin_sd.fishery.tables import checked
from tests.reading import is_printed


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_every_example_table_reads_back_as_it_was_written():
    content = examples_workbook()
    for kind, (written, _) in example_tables().items():
        read, _ = read_fishery_table(kind, content, "examples.xlsx")
        one, other = (checked(table, SHAPES[kind].fields, kind) for table in (read, written))
        pd.testing.assert_frame_equal(one, other, check_dtype=False)


def test_a_table_as_a_european_spreadsheet_saves_it():
    content = "Robben counts\r\nSeason;Adults;Juvenile share\r\n1988/89;3 466;0,188\r\n1989/90;NA;0,2\r\n"
    table, _ = read_fishery_table("sardine", content.encode("utf-16"), "counts.csv")
    assert table.fillna(-1).to_numpy().tolist() == [[1988, 3466, 0.188], [1989, -1, 0.2]]


def test_histories_with_a_column_a_year_become_sightings():
    table, _ = read_fishery_table("tags", b"band,sex,2001,2002,2003\n007,F,1,0,1\n7,M,,1,0\n", "tags.csv")
    assert table.to_numpy().tolist() == [["007", 2001], ["007", 2003], ["7", 2002]]


def test_a_bad_cell_is_located():
    with pytest.raises(InputError, match=r"row 3, column B \(adults\)"):
        read_fishery_table("moult", b"date,adults\n2009-11-01,5\n2009-11-15,-5\n", "moult.csv")


@pytest.mark.parametrize(
    ("command", "table"),
    [
        ("side-by-side", "gains"),
        ("moult", "seasons"),
        ("sardine-fit", "years"),
        ("sardine-project --runs 20 --years 3", "outcomes"),
        ("islands-project --runs 20 --years 3", "steady_states"),
        ("catches", "tallies"),
    ],
)
def test_a_command_prints_json_and_writes_a_workbook(command, table, tmp_path):
    printed = json.loads(run(*command.split(), "--json", "--out", tmp_path / "out.xlsx"))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert printed[table]
    assert book["Summary"]["A3"].value == printed["summary"]
    assert len(set(book.sheetnames) - {"Chart numbers"}) == len(printed) - 1


def test_commands_take_users_files_and_options(tmp_path):
    counts, futures = tmp_path / "counts.csv", tmp_path / "futures.csv"
    example_tables()["islands"][0].tail(9).to_csv(counts, index=False)
    fitted = fit_two_islands(pd.read_csv(counts))
    printed = run("islands-fit", counts)
    assert all(is_printed(text, printed) for text in (fitted.summary, *fitted.parameters["meaning"]))
    futures.write_text("year,biomass\n2012,0.5\n2013,0.5\n")
    flat = ["--curve", "broken-stick", "--curve-values", "0.1,0,0.3", "--mortality-sd", 0]
    printed = json.loads(run("sardine-project", "--futures", futures, *flat, "--json"))
    assert printed["years"][-1]["year"] == 2014
    assert printed["growth_gained"][0]["gain"] == 0


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("islands-project --runs 5 --estimates 1988-2001", []),
        ("islands-project --runs 5 --estimates 1988-2001 --counts COUNTS", ["--estimates"]),
        (
            "sardine-project --runs 5 --tag-overdispersion 2 --curve-values 0.1,0.5,0.2,0.05",
            ["--tag-overdispersion"],
        ),
        ("sardine-fit --free-curve --curve-values 0.1,0.5,0.2,0.05 --seed 2", ["--curve-values", "--seed"]),
    ],
)
def test_a_flag_that_has_no_effect_is_named(command, unused, tmp_path):
    example_tables()["islands"][0].tail(12).to_csv(counts := tmp_path / "counts.csv", index=False)
    words = [str(counts) if word == "COUNTS" else word for word in command.split()]
    result = CliRunner().invoke(app, words)
    assert [line.split()[0] for line in result.stderr.splitlines() if line.startswith("--")] == unused


def test_out_is_checked_before_anything_is_lost(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        run("sardine-fit", "--posterior", "--out", tmp_path / "out.csv")
    book = openpyxl.Workbook()
    for row in [("year", "biomass"), (2012, 0.2)]:
        book.active.append(row)
    book.save(path := tmp_path / "mine.xlsx")
    with pytest.raises(InputError, match="also an input"):
        run("islands-project", "--futures", path, "--out", path)


def test_importing_the_package_and_its_command_loads_nothing_heavy():
    script = "import sys, penguin_sd.fishery, penguin_sd.cli.fishery; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pandas", "numba", "scipy", "statsmodels", "emcee", "openpyxl"} & set(loaded)
