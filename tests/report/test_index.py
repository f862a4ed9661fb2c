import json
import re
from html import unescape
from urllib.parse import unquote

import yaml

from lifetab.report.index import write_index


def release(results, name, title="Tables", language="en", simulated=False):
    (folder := results / name).mkdir(parents=True)
    (folder / "study.yaml").write_text(yaml.safe_dump({"title": title, "language": language}))
    (folder / "provenance.json").write_text(json.dumps({"simulated": simulated}))
    (folder / "report.html").touch()
    return folder


def index(results):
    write_index(results)
    page = (results / "index.html").read_text("utf-8")
    return page, [unquote(unescape(link)) for link in re.findall(r'<a href="(.*?)"', page)]


def test_the_index_links_the_newest_release_of_each_study(tmp_path):
    for name in ("a/v9", "a/v10", "b #1?/v1"):
        release(tmp_path, name)
    (tmp_path / "unfinished" / "work").mkdir(parents=True)
    page, links = index(tmp_path)
    assert [link for link in links if link.endswith("report.html")] == [
        "./a/v10/report.html",
        "./b #1?/v1/report.html",
    ]
    assert all((tmp_path / link).is_file() for link in links)
    assert "b%20%231%3F/" in page and "unfinished" not in page


def test_titles_stay_text_and_simulated_data_say_so(tmp_path):
    release(tmp_path, "a/v1", "<script>", "es", simulated=True)
    page, _ = index(tmp_path)
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert "Datos simulados" in page


def test_a_damaged_release_does_not_stop_the_index(tmp_path):
    (release(tmp_path, "a/v1") / "study.yaml").write_bytes(b"\xff: [")
    release(tmp_path, "b/v1")
    assert {"./a/v1/report.html", "./b/v1/report.html"} <= set(index(tmp_path)[1])
