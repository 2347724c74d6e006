"""The report's sheets, in headless Chromium."""

import dataclasses
import re
import zipfile

from gpu_aco.model.clock import Clock
from tests.outputs.examples import on_a_map, with_further_rules
from tests.worked_example import example


def saved(page):
    with page.expect_download() as download:
        page.click("#sheet-save")
    return download.value


def test_a_driver_is_told_when_where_who_and_which_vehicle_comes_next(visit, tmp_path):
    page = visit(*on_a_map(tmp_path), "#vehicle=v2")
    page.click("#open-sheet")
    page.evaluate("navigator.clipboard.writeText = async (text) => { window.copied = text; }; null")
    page.click("#sheet-copy")
    assert page.evaluate("copied").split("\n\n") == [
        "Driver of vehicle v2\nStart at 00:00 and finish at 00:01, with 1 rider. Driving: 0.2 km.",
        "1. Back Alley & High Street (0.00000, 0.00100)\n00:00 Start\n"
        "00:00 Pick up rider hopper, who comes in vehicle v1 at 00:00",
        "2. High Street (0.00000, 0.00200)\n00:00 Drop off rider hopper",
        "3. near High Street (0.00000, 0.00300)\n00:01 Arrive",
    ]


def test_a_saved_sheet_holds_nothing_of_anyone_else(visit, tmp_path):
    file = saved(visit(*example(tmp_path, E="Elm", v1="van"), "#rider=hopper&sheet"))
    assert file.suggested_filename == "rider-hopper.html"
    text, pictures = re.subn(r"data:image/png;base64,[^\"]+", "", file.path().read_text(encoding="utf-8"))
    assert pictures == 1
    assert "Leave vehicle van, and wait 8 here" in text
    assert "Board vehicle v2" in text
    assert not re.search("solo|Elm|idle|stuck|<script", text)


def test_the_sheets_of_a_list_are_saved_a_file_each_and_printed_a_page_each(visit, tmp_path):
    page = visit(*example(tmp_path, hopper="../济", solo="A", left="a"))
    page.click("#all-sheets")
    with zipfile.ZipFile(saved(page).path()) as archive:
        assert archive.namelist()[:3] == ["rider-.._济.html", "rider-A.html", "rider-a (2).html"]
        assert [archive.read(name).count(b"<article") for name in archive.namelist()] == [1] * 7
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 7


def test_the_further_rules_are_told(visit, tmp_path):
    page = visit(*with_further_rules(tmp_path), "#sheets")
    page.wait_for_selector("#sheet-print:enabled")
    sheets = {text.splitlines()[0]: text for text in page.locator(".sheet").all_inner_texts()}
    assert "Pick up rider solo (wheelchair: 1; needs ramp)" in sheets["Driver of vehicle v1"]
    assert "Drop off rider hopper, who goes on in vehicle v2 at 40" in sheets["Driver of vehicle v1"]
    assert "The route ends here" in sheets["Driver of vehicle v1"]
    assert "see the sheet of rider solo" in sheets["Driver of vehicle idle"]
    assert "Your vehicle idle stays at home" in sheets["Rider solo"]
    assert "see the sheet of vehicle v2" in sheets["Rider left"]


def test_a_date_is_given_at_the_first_stop_and_on_a_later_day(visit, tmp_path):
    instance, plan = example(tmp_path)
    clock = Clock("timestamp", in_seconds=True, offset=-45)  # midnight falls at the plan's time 45
    page = visit(dataclasses.replace(instance, clock=clock), plan, "#rider=hopper&sheet")
    times = [text.split("-00:00")[0] for text in page.locator(".sheet time").all_inner_texts()]
    assert times == ["1969-12-31\n23:59", "23:59", "23:59", "1970-01-01\n00:00"]
