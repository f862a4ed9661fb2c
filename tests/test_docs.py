import re
import runpy
import subprocess
import sys

import pytest

from lifetab.home import HOME
from tests.building import SMALL, write_study

PAGES = [HOME / "README.md", *sorted(HOME.glob("docs/**/*.md")), *HOME.glob("[dr]*/README.md")]


def test_the_reference_pages_are_those_of_the_code():
    for name, text in runpy.run_path(HOME / "scripts/write_reference.py")["files"]().items():
        assert (HOME / name).read_text("utf-8") == text, "run scripts/write_reference.py"


def test_the_schema_takes_the_shipped_studies_and_refuses_an_unknown_key(tmp_path):
    def status(*studies):
        command = [sys.executable, "-m", "check_jsonschema", "--schemafile"]
        return subprocess.run([*command, HOME / "workflow/study.schema.json", *studies]).returncode

    assert status(*HOME.glob("config/studies/*.yaml")) == 0
    assert status(write_study(tmp_path, **SMALL, yeras=[2000, 2001])) == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(HOME)))
def test_every_link_within_the_project_leads_to_a_file(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
