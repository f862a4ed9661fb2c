"""The workbook's formulas, as LibreOffice works them out, and the sheets that a reviewer needs."""

import os
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lifetab
from lifetab.report.workbook import write_workbook
from lifetab.tables.conventions import CONVENTIONS
from tests.building import SMALL, released
from tests.exports import in_groups

COLUMNS = ["qx", "lx", "dx", "nLx", "Tx", "ex"]


def sheet_of(path, name):
    return pd.read_excel(path, name, header=3, engine="calamine")


def written(release, folder, name="tables"):
    write_workbook(release, path := folder / f"{name}.xlsx")
    return path


def recalculated(paths, folder):
    """The stored results are taken out first, so only the formulas can give the numbers."""
    if not (office := shutil.which("soffice")):
        (pytest.fail if os.environ.get("LIFETAB_REQUIRE_SHARED") else pytest.skip)("no LibreOffice")
    (bare := folder / "bare").mkdir()
    for path in paths:
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(bare / path.name, "w") as target:
            for name in source.namelist():
                target.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name)))
        assert sheet_of(bare / path.name, "Table in formulas")["ex"].isna().all()
    command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", folder / "done", *bare.iterdir()]
    subprocess.run(command, check=True, capture_output=True)
    return [sheet_of(folder / "done" / path.name, "Table in formulas") for path in paths]


def test_libreoffice_gets_the_releases_tables_and_annuities_from_the_formulas(tmp_path, releases):
    keys = SMALL | {"valuation": {"interest": 0.035}, "life_table": {"radix": 1}}
    cases = [released(tmp_path, **keys), in_groups(), releases["iess-2020"], releases["full"]]
    for convention in CONVENTIONS:
        keys = {"years": [2011, 2011], "sexes": ["male", "total"], "bootstrap": {"method": "none"}}
        cases.append(lifetab.run(**SMALL | keys, life_table={"convention": convention}))
    paths = [
        written(replace(one, provenance=cases[0].provenance), tmp_path, f"case{n}")
        for n, one in enumerate(cases)
    ]
    sheets = recalculated(paths, tmp_path)
    for release, sheet, year in zip(
        cases, sheets, [2011, 2011, 2020, 2010] + [2011] * 7, strict=True
    ):
        tables = release.life_tables
        expected = tables[(tables["basis"] == "observed") & (tables["year"] == year)]
        np.testing.assert_allclose(sheet[COLUMNS], expected[COLUMNS], rtol=2e-8)
    columns = cases[0]["commutation"]
    for sheet in (sheets[0], sheet_of(paths[0], "Table in formulas")):
        annuities = sheet["Annuity-due of 1 a year"]
        np.testing.assert_allclose(annuities, columns["Nx"] / columns["Dx"], rtol=2e-8)


@pytest.fixture(scope="module")
def scheme(releases, tmp_path_factory):
    return written(releases["pension-simulated"], tmp_path_factory.mktemp("scheme"))


def test_the_workbook_has_the_counts_the_rates_and_actual_over_expected(releases, scheme):
    release = releases["pension-simulated"]
    counts = sheet_of(scheme, "Deaths and rates")[
        ["Deaths", "Exposure", "Crude rate", "Graduated rate"]
    ]
    np.testing.assert_allclose(
        counts, release.counts[["deaths", "exposure", "crude_mx", "graduated_mx"]]
    )
    totals = release["actual_expected"].query("year.isna() and age.isna()")
    first = sheet_of(scheme, "Actual over expected").head(len(totals))
    np.testing.assert_allclose(first["Actual over expected"], totals["ratio"])


def test_each_column_has_one_number_format_with_fixed_decimals(scheme):
    for sheet in openpyxl.load_workbook(scheme).worksheets[1:]:
        for column in sheet.iter_cols(min_row=5) if sheet.title != "Charts" else ():
            (number_format,) = {cell.number_format for cell in column if cell.value is not None}
            assert not re.search(r"\.0*#|;", number_format), sheet.title


def test_a_chart_plots_the_releases_own_numbers(releases, scheme):
    sheet = openpyxl.load_workbook(scheme)["Charts"]
    cells = sheet[sheet._charts[0].series[0].yVal.numRef.f.partition("!")[2].replace("$", "")]
    flows = releases["pension-simulated"]["cash_flows"].query(
        "population == 'all' and expected > 0"
    )
    np.testing.assert_allclose([cell.value for (cell,) in cells], flows["expected"])


def test_the_cover_gives_the_years_that_were_pooled(releases, tmp_path):
    cover = dict(openpyxl.load_workbook(written(releases["iess-2020"], tmp_path)).active.values)
    assert cover["Observed years"].startswith("2012\N{EN DASH}2020, pooled")


def test_a_shock_year_stands_beside_the_last_normal_one(releases, tmp_path):
    path = written(releases["full"], tmp_path)
    observed = sheet_of(path, "Life tables").query("Basis == 'Observed'")
    assert observed["Year"].unique().tolist() == [2010, 2011]
    assert (
        "last normal year is 2010"
        in dict(openpyxl.load_workbook(path).active.values)["Shock years"]
    )


def test_the_workbook_reads_back_as_its_life_tables(releases, scheme):
    rows = lifetab.read(scheme).query("quantity == 'qx'").rename(columns={"value": "read"})
    both = rows.merge(
        releases["pension-simulated"].life_tables.query("basis != 'cohort'"),
        "left",
        on=["population", "sex", "year", "age"],
    )
    np.testing.assert_allclose(both["read"], both["qx"], rtol=1e-9)
