"""A release of format 1 stays readable by every later lifetab."""

import json
from pathlib import Path

import pytest

from lifetab import open_release
from tests.auditing import lifetab, without_documents  # noqa: F401
from tests.building import build_study

FOLDER = Path(__file__).parent / "format_1"
DIGEST = "b7fe79af61ec866e2bfa4cb700b6b1c384537dbac7614e7fcfcbb0a0bf9fad0b"


def test_it_verifies_with_its_digest():
    done = lifetab("verify", FOLDER / "v1", "--digest", DIGEST)
    assert done.status == 0, done.text


def test_it_opens():
    years = open_release(FOLDER / "v1").life_tables.groupby("basis")["year"].max()
    assert years.to_dict() == {"cohort": 1950, "observed": 2011, "projected": 2013}


@pytest.mark.usefixtures("without_documents")
def test_its_study_builds_and_it_compares_with_a_release_of_today(tmp_path):
    study = tmp_path / "simulated.yaml"
    recorded = (FOLDER / "v1/study.yaml").read_text(encoding="utf-8")
    study.write_text(recorded.replace("- 2006", "- 2007"), encoding="utf-8")
    today = build_study(study, tmp_path / "results")
    changes = json.loads(lifetab("diff", FOLDER / "v1", today, "--json").text)
    assert changes["settings"] == [{"key": "years", "before": [2006, 2011], "after": [2007, 2011]}]
    assert ("projected", "ex", 65) in {
        (x["basis"], x["measure"], x["age"]) for x in changes["effects"]
    }
    assert "years: [2006, 2011] -> [2007, 2011]" in lifetab("diff", FOLDER / "v1", today).text
