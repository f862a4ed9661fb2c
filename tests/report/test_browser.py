import base64
import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from lifetab.report.charts.heat import png

PHONE = {"width": 375, "height": 800}
CLASHES = """() => [...document.querySelectorAll('.panels svg')].flatMap(svg => {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll('text')].map(t => [t, t.getBoundingClientRect()]);
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  return texts.filter(([, a], i) => a.left < frame.left - 2 || a.right > frame.right + 4
    || Math.min(a.width, a.height) < 6 || texts.slice(0, i).some(([, b]) => overlap(a, b))
  ).map(([text]) => svg.ariaLabel + ': ' + text.textContent);
})"""


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        reason = "no Chromium on the PATH"
        (pytest.fail if os.environ.get("LIFETAB_REQUIRE_SHARED") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--no-sandbox"])


@pytest.fixture
def tab(browser):
    context = browser.new_context(viewport=PHONE, offline=True)
    yield context.new_page()
    context.close()


def test_pages_load_with_no_error_and_no_request_and_fit_a_phone(tab, pages):
    noise, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        tab.on(event, lambda happened: noise.append(happened))
    tab.on("request", lambda request: requests.append(request.url))
    for path in pages.values():
        tab.goto(path.as_uri())
        tab.evaluate("document.querySelectorAll('main details').forEach(d => d.open = true)")
        assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path.name
        assert tab.evaluate(CLASHES) == [], path.name
    assert noise == []
    assert [url for url in requests if not url.startswith("data:")] == [
        path.as_uri() for path in pages.values()
    ]


def test_what_is_folded_on_screen_is_printed(tab, pages):
    tab.goto(pages["full", "en"].as_uri())
    shown = "document.querySelector('main details table').checkVisibility()"
    assert not tab.evaluate(shown)
    tab.emulate_media(media="print")
    assert tab.evaluate(shown)
    assert not tab.locator("nav").is_visible()


def test_the_browser_reads_a_heat_map_pixel_for_pixel(tab):
    picture = png(np.array([[0, 1, 1], [1, 0, 2]]), ("#ff0000", "#00ff00", "#0000ff"))
    read = """async source => {
      const image = Object.assign(new Image(), {src: 'data:image/png;base64,' + source});
      await image.decode();
      const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d');
      canvas.drawImage(image, 0, 0);
      return [...canvas.getImageData(0, 0, image.width, image.height).data];
    }"""
    pixels = np.reshape(tab.evaluate(read, base64.b64encode(picture).decode()), (2, 3, 4))
    assert pixels[..., :3].argmax(axis=-1).tolist() == [[0, 1, 1], [1, 0, 2]]
