"""The pages in Chromium. The fixture `visit` fails a test on any console message or network request."""

from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname
from xml.etree import ElementTree

import pandas as pd
import pytest
from reports.pages import HOSTILE, example, html_of, outcome_of, plants, write_study

from gridloom.models import MODELS

SIZES = "plots => plots.map(plot => plot.querySelectorAll('.trace path, .hm image').length)"


def settled(page):
    page.wait_for_selector("body[aria-busy=false]")


def figure(page, title):
    return page.locator("figure:visible", has=page.get_by_text(title, exact=True)).first


def traces(page, title):
    script = "plot => plot.data.map(({name, x, y, z}) => ({name, x, y, z}))"
    return figure(page, title).locator(".plot").evaluate(script)


def span(page, title):
    return figure(page, title).locator(".plot").evaluate("plot => plot.layout.xaxis.range")


def saved_texts(page, title):
    with page.expect_download() as download:
        figure(page, title).get_by_text("Save as SVG").click()
    assert download.value.suggested_filename.endswith(".svg")
    svg = ElementTree.parse(download.value.path()).getroot()
    tags = {element.tag.rpartition("}")[2] for element in svg.iter()}
    assert "path" in tags
    assert not tags & {"script", "a", "img"}
    return ["".join(element.itertext()) for element in svg.iter("{http://www.w3.org/2000/svg}text")]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A sweep of two parameters in which one case is infeasible."""
    outcomes, swept = [], {}
    for most, factor in ((200, 1), (200, 2), (1000, 1), (1000, 2)):
        name = f"größe+{most}-{factor}"
        keys = {"set": {"generators.gas.max_mw": most}, "scale": {"timeseries.demand_mw": factor}}
        outcomes.append(outcome_of("expansion", plants(), name=name, **keys))
        swept[name] = {"generators.gas.max_mw": most, "scale:timeseries.demand_mw": factor}
    return write_study(tmp_path_factory.mktemp("a study"), outcomes, swept)


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    """Sixty days in Berlin, with the night of 27 October, when the clocks go back."""
    inputs = plants(hours=60 * 24 + 1)
    inputs["timeseries"]["time"] = pd.date_range(
        "2030-10-01", periods=60 * 24 + 1, freq="h", tz="Europe/Berlin"
    )
    outcome = outcome_of("expansion", inputs, name="season", set={"parameters.timezone": "Europe/Berlin"})
    return write_study(tmp_path_factory.mktemp("season"), [outcome]) / "season" / "report.html"


@pytest.mark.parametrize("model", MODELS)
def test_a_report_draws_every_chart_and_its_links_lead_somewhere(visit, tmp_path, model):
    check_charts_and_links(visit(write_study(tmp_path, [example(model)]) / model / "report.html"))


def test_the_comparison_draws_every_chart_and_its_links_lead_somewhere(visit, study):
    check_charts_and_links(visit(study / "index.html"))


def check_charts_and_links(page):
    sizes = page.locator(".plot:visible").evaluate_all(SIZES)
    assert len(sizes) >= 4
    assert all(sizes)
    for link in set(page.locator("a[href]").evaluate_all("links => links.map(link => link.href)")):
        address = urlsplit(link)
        assert address.scheme == "file"
        target = Path(url2pathname(address.path)).read_text("utf-8")
        assert not address.fragment or f'id="{address.fragment}"' in target


def test_the_comparison_leads_to_a_diagnosis_and_back(visit, study):
    page = visit(study / "index.html")
    page.locator("#unsolved a").click()
    assert page.locator("h1").inner_text() == "größe+200-2"
    assert "gas" in page.locator("#diagnosis").inner_text()
    page.get_by_text("← Study").click()
    settled(page)

    point = figure(page, "Cost, by both parameters").locator(".point")
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    page.locator(".hovertext", has_text="Infeasible").wait_for()
    point.click(force=True)
    page.wait_for_url("**/report.html")
    assert page.locator("h1").inner_text() == "größe+200-2"


def test_a_table_sorts_by_number_with_blanks_last(visit, study):
    table = visit(study / "index.html").locator("#expansion table")
    heading = table.locator("th", has_text="Cost").first
    script = "th => [...th.closest('table').tBodies[0].rows].map(row => row.cells[th.cellIndex].textContent)"
    for descending in (False, True):
        heading.click()
        *costs, last = heading.evaluate(script)
        numbers = [float(cost.replace(",", "")) for cost in costs]
        assert numbers == sorted(numbers, reverse=descending)
        assert (len(set(numbers)), last) == (2, "–")


def test_a_long_stack_shows_daily_means_until_a_week_is_chosen(visit, season):
    page = visit(season)
    demand = traces(page, "Dispatch")[-1]
    assert (demand["x"][1], demand["y"][1]) == ("2030-10-02T00:00:00", pytest.approx(111.5))
    assert "MW, mean of each day" in saved_texts(page, "Dispatch")

    figure(page, "Dispatch").get_by_label("Week").select_option(index=2)
    settled(page)
    demand = traces(page, "Dispatch")[-1]
    assert demand["x"][:2] == ["2030-10-08T00:00:00", "2030-10-08T01:00:00"]
    assert demand["y"][:168] == pytest.approx(list(range(100, 124)) * 7)
    assert span(page, "Price") == span(page, "Dispatch") == ["2030-10-08T00:00:00", "2030-10-15T00:00:00"]

    figure(page, "Dispatch").get_by_label("Week").select_option(index=4)
    settled(page)
    times = traces(page, "Dispatch")[-1]["x"]
    assert len(set(times)) == 169 + 1
    assert times == sorted(times)


def test_dragging_zooms_all_charts_and_a_double_click_undoes_it(visit, season):
    page = visit(season)
    whole = span(page, "Dispatch")
    area = figure(page, "Dispatch").locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] * 0.50, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.60, middle, steps=2)
    page.mouse.up()
    page.wait_for_function("() => document.querySelector('.zoom select').value === 'Chosen span'")
    settled(page)
    assert span(page, "Price") == span(page, "Dispatch")
    assert [day[:7] for day in span(page, "Price")] == ["2030-10", "2030-11"]

    page.mouse.dblclick(box["x"] + box["width"] / 2, middle)
    page.wait_for_function("() => document.querySelector('.zoom select').value === 'Whole horizon'")
    settled(page)
    assert span(page, "Price") == span(page, "Dispatch") == whole


def test_a_map_by_day_follows_the_local_clock_and_its_menu(visit, season):
    page = visit(season)
    page.get_by_label("Asset").select_option("gas")
    settled(page)
    (days,) = traces(page, "Output of gas, by hour and day")
    assert days["x"][0] == "2030-10-01T00:00:00"
    # Gas runs in every second step: the odd hours, and the even ones once the clocks have gone back.
    assert [row[0] for row in days["z"][:4]] == pytest.approx([0, 101, 0, 103])
    assert [row[-1] for row in days["z"][:4]] == pytest.approx([101, 0, 103, 0])


def test_hostile_names_stay_text_in_pages_charts_and_saved_figures(visit, tmp_path):
    path = f"generators.{HOSTILE[1]}.max_mw"
    cases = [outcome_of("expansion", plants(HOSTILE), name=f"c{most}", set={path: most}) for most in (1, 500)]
    root = write_study(tmp_path, cases, {"c1": {path: HOSTILE[0]}, "c500": {path: HOSTILE[2]}})
    for name, title in (("c500/report.html", "Dispatch"), ("index.html", "Capacity"), ("c1/report.html", "")):
        page = visit(root / name)
        assert page.evaluate("window.hacked") is None
        assert page.locator("main img, main script, a[href='x.html'], svg a").count() == 0
        assert HOSTILE[1] in page.locator("main").text_content()
        if title:
            assert set(HOSTILE[2:]) <= set(figure(page, title).locator(".legendtext").all_text_contents())
            assert {title, *HOSTILE[2:]} <= set(saved_texts(page, title))


def test_a_page_without_its_library_says_so_and_keeps_its_numbers(visit, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(html_of(example("expansion")), "utf-8")
    page = visit(path)
    assert "copy the whole results folder" in page.locator("#no-library").inner_text()
    assert page.locator("#no-library").is_visible()
    assert figure(page, "Assets").is_visible()
    assert "ERR_FILE_NOT_FOUND" in visit.faults.pop()


@pytest.mark.parametrize("width", [390, 1600])
def test_charts_and_tables_fit_the_paper_and_then_the_screen_again(visit, study, width):
    spare = """() => [...document.querySelectorAll('.plot .main-svg, .scroll table')]
        .filter(inner => inner.closest('figure').offsetParent)
        .map(inner => inner.closest('figure').offsetWidth - inner.getBoundingClientRect().width)"""
    page = visit(study / "index.html")
    page.set_viewport_size({"width": width, "height": 900})
    page.reload()
    settled(page)
    on_screen = page.evaluate(spare)
    printed = page.evaluate(f"() => (dispatchEvent(new Event('beforeprint')), ({spare})())")
    assert len(printed) > 4 and max(map(abs, printed)) < 10
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.evaluate(spare) == pytest.approx(on_screen, abs=1)
