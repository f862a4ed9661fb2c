import os
import re
import subprocess
import sys

import pytest

from lifetab import InputError
from lifetab.home import HOME
from lifetab.jobs import raw
from lifetab.jobs.config import Config
from lifetab.jobs.run import build
from lifetab.stages import SETTINGS
from lifetab.study.forecast import Bootstrap, Projection
from lifetab.study.study import Study
from tests.building import SMALL, plan_of, twins, write_study

FROM_FIT = {"fit", "project", "tables", "release"}


def stamps(folder, **keys):
    plan = plan_of([write_study(folder, **keys)], folder / "results", folder)
    return {job.rule: job.stamp for job in plan.jobs.values()}


def changed(before, after):
    return {rule for rule in before if before[rule] != after[rule]}


def test_every_key_of_a_study_belongs_to_a_rule():
    keys = set(Study.model_fields) - {"name", "projection", "bootstrap"}
    for name, section in {"projection": Projection, "bootstrap": Bootstrap}.items():
        keys |= {f"{name}.{key}" for key in section.model_fields}
    assert keys <= {key for own in SETTINGS.values() for key in own}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"title": "Another"}, {"release"}),
        ({"projection": {"to": 2040}}, FROM_FIT - {"fit"}),
        ({"bootstrap": {"seed": 2}}, FROM_FIT - {"fit"}),
        ({"projection": {"to": 2030, "index": "arima"}}, FROM_FIT),
        ({"closure": {"to": 105}}, FROM_FIT | {"graduate"}),
        ({"ages": [0, 90]}, FROM_FIT | {"graduate", "counts"}),
    ],
)
def test_a_setting_reruns_only_the_rules_from_its_own_on(change, rules, tmp_path):
    keys = SMALL | {"projection": {"to": 2030}}
    assert changed(stamps(tmp_path, **keys), stamps(tmp_path, **keys | change)) == rules


@pytest.mark.parametrize("large_from", [raw.LARGE, 0])
def test_new_content_of_the_same_size_and_date_is_noticed(large_from, tmp_path, monkeypatch):
    monkeypatch.setattr(raw, "LARGE", large_from)
    keys, file = twins(tmp_path, "a"), tmp_path / "a.csv"
    before, status = stamps(tmp_path, **keys), file.stat()
    assert stamps(tmp_path, **keys) == before
    file.write_bytes(file.read_bytes().replace(b"1990,0,", b"1990,0,"[::-1], 1))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert changed(before, stamps(tmp_path, **keys)) == set(before)


def test_a_file_that_changes_after_planning_stops_the_build(tmp_path):
    plan = plan_of([write_study(tmp_path, **twins(tmp_path, "a"))], tmp_path / "results", tmp_path)
    with (tmp_path / "a.csv").open("a") as file:
        file.write("\n")
    with pytest.raises(InputError, match=r"a\.csv: the file changed while the build ran"):
        build(plan)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"format": "hmd", "path": "ESP/Deaths_1x1.txt"}, "Download it from https://www.mortality"),
        (SMALL["deaths"] | {"sha256": "0" * 64}, "`deaths.sha256` asks for 000"),
        ({"path": "release:study/counts.csv"}, "Break the circle"),
        ({"path": "release:absent/counts.csv"}, "builds on the study `absent`"),
    ],
)
def test_a_study_that_cannot_be_planned_is_set_aside(source, message, tmp_path):
    plan = plan_of([write_study(tmp_path, **SMALL | {"deaths": source}), "mexico-2010"], tmp_path)
    assert message in plan.refused["study"]
    assert list(plan.releases) == ["mexico-2010"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"data_dir": "data"}, "names no study"),
        ({"studies": "hmd", "datadir": "x"}, "unknown key `datadir`"),
        ({"studies": ["a/hmd.yaml", "hmd"]}, "would share the results"),
        ({"studies": "hmd", "results_dir": "{x}"}, "braces"),
        ({"studies": "a <b>.yaml"}, "a <word>"),
        ({"studies": "hmd", "results_dir": __file__}, "a file, not a folder"),
    ],
)
def test_a_wrong_config_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        Config.of(given)


def test_planning_imports_no_numerical_library(tmp_path):
    program = (
        "import sys; from lifetab.jobs import hooks;"
        "hooks.start({'studies': 'iess-2020', 'results_dir': sys.argv[1]}, leads=True);"
        "print(*{'numpy', 'pandas', 'pyarrow', 'scipy', 'requests'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path]).strip() == b""


def test_each_rule_names_every_stage_that_feeds_it(tmp_path):
    keys = SMALL | {"projection": {}, "backtest": {"origins": [2008]}}
    plan = plan_of([write_study(tmp_path, **keys)], tmp_path)
    rules = "".join(path.read_text() for path in HOME.glob("workflow/rules/*.smk"))
    for job in plan.jobs.values():
        rule = re.search(rf"(?s)rule {job.rule}:.*?output:", rules)[0]
        assert {*re.findall(r'made_by\("(\w+)"', rule)} == {one.rule for one in job.inputs}


def test_the_stages_between_counts_and_release_import_no_pandas():
    stages = ", ".join(f"lifetab.stages.{x}" for x in ("graduate", "fit", "project", "tables"))
    script = f"import sys, {stages}; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_a_name_may_be_that_of_a_study_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (own := tmp_path / "mine.yaml").touch()
    assert Config.of({"studies": "mine"}).studies["mine"].samefile(own)
