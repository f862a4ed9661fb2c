"""One release with every file, checked by lifetab and by other people's tools."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import frictionless
import pytest

from tests.auditing import PROJECTED, build, contents, lifetab, sha256


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return build(tmp_path_factory.mktemp("whole"), PROJECTED, title='Años, "NA" & <b>')


@pytest.fixture
def copy(release, tmp_path):
    return shutil.copytree(release, tmp_path / "copy")


def test_one_changed_digit_in_any_file_or_its_loss_fails_and_names_the_file(copy):
    for name, content in contents(copy).items():
        digits = [found.start() for found in re.finditer(rb"\d", content)]
        for at in {digits[0], digits[len(digits) // 2], digits[-1]} if digits else {0}:
            (copy / name).write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
            changed = lifetab("verify", copy)
            assert (changed.status, name in changed.text) == (1, True), changed.text
        (copy / name).unlink()
        lost = lifetab("verify", copy)
        assert (lost.status, f"{name}: missing" in lost.text) == (1, True), lost.text
        (copy / name).write_bytes(content)
    assert lifetab("verify", copy).status == 0


def test_it_reproduces_to_the_byte_from_another_folder(release, copy, tmp_path):
    data = shutil.copytree(release.parents[2] / "data", tmp_path / "moved")
    done = lifetab("reproduce", copy, "--data-dir", data, "--output", tmp_path / "again")
    assert done.text == f"{copy}: identical\nDigest: {sha256(release / 'SHA256SUMS')}\n"
    assert contents(tmp_path / "again") == contents(release)


def test_it_holds_no_path_of_this_machine(release):
    everything = b"".join(contents(release).values())
    for folder in (release.parents[2], Path(__file__).parents[2], Path(sys.prefix)):
        assert f"{folder}/".encode() not in everything


def test_sha256sum_accepts_it(release):
    tool = ["sha256sum"] if shutil.which("sha256sum") else ["shasum", "-a", "256"]
    checked = subprocess.run([*tool, "-c", "SHA256SUMS"], cwd=release, capture_output=True)
    assert checked.returncode == 0
    assert checked.stdout.count(b": OK") == len(contents(release)) - 1


def test_frictionless_accepts_it_and_every_column_is_described(release):
    report = frictionless.validate(str(release / "datapackage.json"))
    assert report.valid, report.flatten(["type", "note"])[:5]
    resources = json.loads((release / "datapackage.json").read_bytes())["resources"]
    assert {one["path"] for one in resources} == {path.name for path in release.glob("*.csv")}
    fields = [field for one in resources for field in one["schema"]["fields"]]
    assert all(field["description"] and field["unit"] for field in fields)


def test_it_is_a_workflow_run_crate(copy, shared, tmp_path):
    """The context is written into the copy, so that the validator needs no network."""
    crate = json.loads((copy / "ro-crate-metadata.json").read_bytes())
    context = json.loads((shared / "reference/ro-crate-1.1-context.jsonld").read_bytes())
    crate["@context"] = context["@context"] | crate["@context"][1]
    (copy / "ro-crate-metadata.json").write_text(json.dumps(crate))
    tool = [Path(sys.executable).with_name("rocrate-validator"), "-y", "validate", "--offline"]
    options = ["--cache-path", tmp_path / "cache", "-p", "workflow-run-crate", "-f", "json"]
    checked = subprocess.run([*tool, *options, copy], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
    assert '"passed": true' in checked.stdout
