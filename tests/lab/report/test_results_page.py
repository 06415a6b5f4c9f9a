from mocem_lab.evidence.claims import CLAIMS
from mocem_lab.report.results_page import write_index

from helpers import needs_browser


@needs_browser
def test_the_results_page_opens_on_its_verdict_and_clips_no_table(page, tmp_path):
    write_index(tmp_path)
    page.goto((tmp_path / "index.html").as_uri())
    assert "all three of the paper's conclusions hold" in page.inner_text(".lead")
    for link in page.locator("nav a").all():
        assert page.locator(link.get_attribute("href")).count() == 1
    box = page.locator("#conclusions").bounding_box()
    assert box["y"] + box["height"] < 800
    clipped = "table => table.offsetWidth > table.parentNode.clientWidth"
    assert {each.evaluate(clipped) for each in page.locator("table").all()} == {False}
    assert page.locator("table.claims tr:has(td)").count() == 3 + len(CLAIMS)
