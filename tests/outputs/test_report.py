"""The report, as a reader meets it in headless Chromium."""

import dataclasses
import shutil

import pytest

import gpu_aco
from gpu_aco.model.plan import Milestone, Plan, Summary
from gpu_aco.outputs.report import report
from tests.instances import problem
from tests.worked_example import example, example_tables


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a plan's report. The page may raise no error and fetch nothing."""
    page, path, trouble = browser.new_page(offline=True), tmp_path / "report.html", []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def open_report(instance, plan):
        report(instance, plan, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not trouble


def choose(page, name):
    page.fill("#search", name)
    page.press("#search", "Enter")
    page.wait_for_selector("#details h3")
    return page.inner_text("#details")


def picture(page):
    return page.evaluate("document.getElementById('map').toDataURL()")


def test_the_headline_figures_reasons_and_progress_are_shown(visit, tmp_path):
    instance, plan = example(tmp_path)
    page = visit(
        instance, dataclasses.replace(plan, progress=[Milestone(0, 1, 0, 300), Milestone(1, 1, 1, 1060)])
    )
    # Alone, the drivers would go 400 and the two served riders 300. Together they go 600.
    assert page.locator(".figure strong").all_inner_texts() == ["1", "1", "1", "1,060", "100"]
    assert "300 → 1,060" in page.inner_text("#progress")
    page.click(".reason")
    assert page.locator("#results b").all_inner_texts() == ["left"]


def test_a_replaced_transfer_limit_is_named(visit, tmp_path):
    instance, plan = example(tmp_path)
    assert "transfer limit" not in visit(instance, plan).inner_text("header")
    plan = dataclasses.replace(plan, summary=dataclasses.replace(plan.summary, max_transfers=3))
    assert "transfer limit set to 3" in visit(instance, plan).inner_text("header")


def test_a_solved_city_is_shown_and_its_list_is_cut_short(visit):
    instance = gpu_aco.generate(150, nodes=100)
    plan = gpu_aco.solve(instance, waves=1, threads=1, quiet=True)
    page, journey = visit(instance, plan), max(plan.riders, key=lambda journey: len(journey.legs))
    assert page.inner_text("#count") == "The first 200 of 450 found"
    assert choose(page, journey.id).count("Board vehicle") == len(journey.legs) > 1


def test_a_rider_is_shown_with_legs_transfer_and_timeline(visit, tmp_path):
    page = visit(*example(tmp_path))
    fleet = picture(page)
    details = choose(page, "HOP")
    assert "2\nB\n32\nLeave vehicle v1, and wait 8 here\n40\nBoard vehicle v2" in details
    bars = [bar.get_attribute("title") for bar in page.locator(".timeline i").all()]
    assert bars == ["0 to 32", "32 to 40", "40 to 52"]
    assert picture(page) != fleet


@pytest.mark.parametrize(
    ("name", "words"),
    [("v1", ["(own trip): 100", "with 2 riders: 300"]), ("stuck", ["no road"]), ("left", ["no_connection"])],
)
def test_vehicles_and_those_left_out_are_shown(visit, tmp_path, name, words):
    details = choose(visit(*example(tmp_path)), name)
    assert all(phrase in details for phrase in words)


def test_the_map_pans_zooms_and_fits_again(visit, tmp_path):
    page = visit(*example(tmp_path))
    fitted = picture(page)
    page.hover("#map")
    page.mouse.down()
    page.mouse.move(300, 300)
    page.mouse.up()
    panned = picture(page)
    page.dispatch_event("#map", "wheel", {"deltaY": -300})
    assert len({fitted, panned, picture(page)}) == 3
    page.click("#zoom-fit")
    assert picture(page) == fitted


def test_markup_in_an_id_stays_text(visit, tmp_path):
    name = "</script><img src=x onerror=alert(1)><!--$data&#"
    page = visit(*example(tmp_path, hopper=name, v1=name, B=name, no_connection=name, numpy=name))
    assert f"Rider {name}" in choose(page, name)
    assert page.locator("img").count() == 0


def test_a_network_with_no_coordinates_is_sketched(visit, tmp_path):
    instance = problem(**example_tables() | {"nodes": [{"id": name} for name in "ABCDEZ"]})
    assert "sketch" in visit(instance, example(tmp_path)[1]).inner_text("#note")


def test_an_empty_plan_has_a_report(visit):
    nobody = {"1": 0, "2": 0}
    plan = Plan(Summary(nobody, nobody, 0, 0, 0), [], [], [], [])
    assert visit(problem([], [], nodes=[{"id": "A", "x": 0, "y": 0}]), plan).inner_text("#count") == "0 found"
