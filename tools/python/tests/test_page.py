"""`sfmt inspect --html`, in headless Chromium."""

import json
import shutil

import pytest
from playwright.sync_api import sync_playwright

import sfmt

HOSTILE = "</script><img src=x onerror=\"document.title='ran'\">&amp;<!--"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        assert path, "these tests need chromium on the PATH"
        yield playwright.chromium.launch(executable_path=path, args=QUIET).new_page()


def width(page, number):
    return page.evaluate(f"document.getElementById('box-{number}').getBoundingClientRect().width")


def test_widths_are_bytes_and_a_click_zooms(page, tmp_path, command):
    sfmt.write(tmp_path / "f", {"large": sfmt.EliasFano(range(0, 10**7, 100)), "small": sfmt.Ints(range(20_000))})
    command("inspect", "f", "--html", "page.html")
    described = json.loads(command("inspect", "f", "--json").stdout)
    page.goto((tmp_path / "page.html").as_uri())

    rows = [page.locator("tbody tr", has_text=column["name"]) for column in described["columns"]]
    large, small = (row.get_attribute("data-box") for row in rows)
    for row, number, column in zip(rows, [large, small], described["columns"], strict=True):
        assert width(page, number) == pytest.approx(width(page, 0) * column["bytes"] / described["bytes"], abs=1)
        cells = [cell.replace("\u202f", "") for cell in row.locator("td").all_inner_texts()]
        assert cells[:4] == [str(column[key]) for key in ["kind", "encoding", "len", "bytes"]]
        assert float(cells[5]) == pytest.approx(column["bits_per_item"], abs=0.001)

    page.click(f"#box-{large} > button")
    assert (width(page, large), width(page, small), rows[1].is_visible()) == (width(page, 0), 0, False)
    page.click("#box-0 > button")
    rows[1].click()
    assert (width(page, large), width(page, small)) == (0, width(page, 0))
    page.keyboard.press("Escape")
    assert 0 < width(page, small) < width(page, large)


def test_names_stay_text_and_nothing_is_fetched(page, tmp_path, command):
    name = "<b>&.sfmt"
    sfmt.write(
        tmp_path / name,
        {HOSTILE: sfmt.Ints([1])},
        metadata={HOSTILE: HOSTILE},
        column_metadata={HOSTILE: {"k": "\u202e"}},
    )
    command("inspect", name, "--html", "page.html")
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "page.html").as_uri())

    assert (page.title(), page.locator("img").count(), len(requests), errors) == (name, 0, 1, [])
    assert page.locator("tbody th").nth(1).text_content() == HOSTILE
    assert page.get_attribute("#box-1 > button", "title").startswith(HOSTILE)
    assert page.locator("dt, dd").all_text_contents() == [HOSTILE, HOSTILE, "k", r"\u{202e}"]
