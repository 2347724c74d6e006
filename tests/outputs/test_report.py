"""The report, as a reader meets it in headless Chromium."""

import dataclasses

import pytest

import gpu_aco
from gpu_aco.model.plan import Change, Milestone, Plan, Summary
from tests.instances import problem
from tests.outputs.examples import on_a_map, on_a_matrix, with_further_rules
from tests.worked_example import example, example_tables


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
    assert page.locator(".figure strong").all_inner_texts() == ["1", "1", "1", "3", "1,060", "100"]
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


def written_on_the_map(page):
    """Fits the map again, and returns every text that it draws."""
    return page.evaluate("""() => {
      const [written, { prototype }] = [[], CanvasRenderingContext2D];
      const { fillText } = prototype;
      prototype.fillText = function (text, ...at) {
        written.push(`${text}`);
        fillText.call(this, text, ...at);
      };
      document.getElementById("zoom-fit").click();
      return written;
    }""")


def test_a_route_has_numbered_stops_street_names_and_a_scale_bar(visit, tmp_path):
    page = visit(*on_a_map(tmp_path), "#vehicle=v1")
    *words, scale = written_on_the_map(page)
    assert {"1", "2", "3", "Home", "High Street", "Mill Lane"} <= set(words)
    assert "4" not in words
    assert scale == "20 m"  # the route is 111 m tall, on some 450 pixels
    assert page.locator(".streets").all_inner_texts() == ["Then via High Street, Mill Lane"]


def test_harsh_journeys_are_counted_and_listed(visit, tmp_path):
    page = visit(*example(tmp_path))
    assert page.locator(".harsh > b").all_inner_texts() == ["1", "1", "1"]
    assert "max_wait = 7.5" in page.inner_text("#below")
    for title, name in (("Long rides", "hopper"), ("Long waits", "hopper"), ("Long detours", "v1")):
        page.click(f".harsh:has-text('{title}')")
        assert page.locator("#results b").all_inner_texts() == [name]


def test_notices_and_changes_are_shown(visit, tmp_path):
    instance, plan = example(tmp_path)
    changes = [Change("solo", "time", "<i>later"), Change("gone", "dropped")]
    page = visit(instance, dataclasses.replace(plan, notices=["a <gate>"], changes=changes))
    assert page.locator(".list li").all_inner_texts() == [
        "rider solo time <i>later",
        "rider gone dropped",
        "a <gate>",
    ]
    assert "Changed: <i>later" in choose(page, "solo")


@pytest.mark.parametrize(("located", "note"), [(0, "made from travel times"), (4, "at the nearest node")])
def test_a_matrix_is_drawn_though_coordinates_are_missing(visit, tmp_path, located, note):
    nodes = [node if i < located else {"id": node["id"]} for i, node in enumerate(example_tables()["nodes"])]
    page = visit(*on_a_matrix(tmp_path, nodes), "#rider=hopper")
    assert note in page.inner_text("#note")
    assert any("units" in text for text in written_on_the_map(page)) == bool(located)  # a sketch has no scale


def test_an_open_route_has_no_own_trip(visit, tmp_path):
    page = visit(*with_further_rules(tmp_path), "#vehicle=v1")
    assert "no destination" in page.inner_text("#details")
    assert "own trip" not in page.inner_text("#legend")


def test_nothing_is_wider_than_a_phone(visit, tmp_path):
    instance, plan = example(tmp_path, v1="v" * 80, B="B" * 80)
    page = visit(instance, dataclasses.replace(plan, notices=["n" * 200]))
    page.set_viewport_size({"width": 320, "height": 640})
    for view, shown in (("all", "#finder"), ("rider=hopper", "#details"), ("sheets", ".sheet img")):
        page.evaluate("view => location.hash = view", view)
        page.wait_for_selector(shown)
        assert page.evaluate("document.documentElement.scrollWidth") == 320
