"""What a planner does at the page, in a real browser."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from datetime import datetime, timedelta
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from ted_dsl.report.text.numbers import money
from tests.report import village
from tests.small_specs import FUXIN
from tests.web import serving
from tests.web.serving import Planner

HOURS = [datetime(2024, 1, 1) + timedelta(hours=hour) for hour in range(24)]
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with serving.browser() as launched:
        yield launched


@pytest.fixture
def visit(browser, tmp_path):
    """Serve a folder and open its page, which must ask nothing of other hosts and log no error."""

    @contextmanager
    def visiting(*arguments, width=1440):
        with serving.serving(tmp_path, *arguments) as server:
            planner = Planner(browser, server, width)
            yield planner
            planner.page.close()
            assert (planner.hosts, planner.faults) == ({server.host}, [])

    return visiting


def solved(folder, *flags):
    command = [serving.TED_DSL, "solve", "--json", *flags]
    return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)


def test_from_an_example_to_a_saved_study_that_the_command_line_agrees_with(visit, tmp_path):
    with visit() as planner:
        page, spec = planner.page, tmp_path / "study.ted"
        page.get_by_role("button", name="A study of your own").click()
        planner.wait_for()
        as_copied, first_profit = spec.read_text(), planner.figure("Profit").inner_text()
        planner.click("Pin")

        planner.find("slider", "coal.price").press("PageUp")
        expect(planner.find("textbox", "coal.price")).to_have_value("750")
        planner.wait_for()
        expect(planner.figure("Profit").locator(".change")).to_contain_text("+")
        assert planner.figure("Profit").inner_text() != first_profit

        planner.enter("retrofit.boiler_power", "25")
        expect(planner.figure("boiler")).to_contain_text("25 MW, fixed")
        expect(planner.find("checkbox", "Fix retrofit.boiler_power")).to_be_checked()
        planner.click("Fix retrofit.boiler_power", "checkbox")
        expect(planner.find("textbox", "retrofit.boiler_power")).to_have_value("0 .. 200")
        planner.enter("retrofit.boiler_power", "25")

        boiler_price = planner.find("textbox", "quote.boiler")
        as_quoted = boiler_price.input_value()
        boiler_price.fill("800")  # half a number, which must not count
        expect(page.locator(".status:visible")).to_contain_text("Out of date")
        planner.enter("quote.boiler", "800,000")
        expect(page.locator(".help.error")).to_contain_text("Still in use: 75e4 CNY/MW")
        boiler_price.press("Escape")
        expect(boiler_price).to_have_value(as_quoted)

        planner.click("Text", "tab")
        planner.choose("File", "prices/liaoning.ted")
        page.locator(".cm-line:visible").filter(has_text="prices quote").click()
        page.keyboard.press("Control+z")  # which must not bring back the other file's text
        planner.click("Inputs", "tab")

        planner.choose("Scenario", "dear_coal")
        expect(planner.find("textbox", "coal.price")).to_have_value("900")
        planner.enter("coal.price", "950")
        planner.enter("quote.tank", "1400")
        page.reload()
        expect(planner.find("textbox", "quote.tank")).to_have_value("1400")
        planner.wait_for()
        planner.click("Pin")
        planner.click("Results", "tab")
        planner.choose("Show", "Pinned cases")
        differing = page.locator(".part").filter(has_text="What differs")
        expect(differing.get_by_role("row", name="coal: price")).to_contain_text("650950")

        assert spec.read_text() == as_copied
        planner.click("Save")
        expect(page.locator(".unsaved")).to_have_text("Saved")
        shown = planner.figure("Profit").locator(".value").inner_text()

    assert spec.read_text() == (
        as_copied.replace("650 CNY/t ", "750 CNY/t ")
        .replace("0 .. 200 MW ", "25 MW       ")
        .replace("900 CNY/t", "950 CNY/t")
    )
    assert "tank = 1400 CNY/m^3                  # assumed" in (
        (tmp_path / "prices/liaoning.ted").read_text()
    )
    result = solved(tmp_path, "study.ted", "--scenario", "dear_coal")
    assert money(result["validation"]["annual_profit"], "CNY") == shown


def chinese_workbook():
    book = openpyxl.Workbook()
    book.active.append(["时间", "电负荷（万千瓦）", "热负荷（MW）"])
    for time in HOURS:
        book.active.append([f"{time.year}年{time.month}月{time.day}日 {time:%H:%M}", 10, 90])
    book.save(content := BytesIO())
    return content.getvalue()


def european_csv():
    rows = [f"03.06.2019 {time:%H:%M};30.000,5" for time in HOURS if time.hour != 9]
    return "\r\n".join([f"Zeit;Einspeisung {MARKUP} [kW]", *rows]).encode("cp1252")


def test_data_mistakes_a_conflict_and_the_report(visit, tmp_path):
    text = (village.REGION + village.RETROFIT).replace("100 CNY/t", f"100 CNY/t # {MARKUP}", 1)
    spec = village.write(tmp_path, text)
    (tmp_path / "x.csv").write_text("mine")
    with visit(spec.name, width=820) as planner:
        page = planner.page
        expect(planner.figure("Profit")).to_contain_text("2.20 million CNY")
        expect(page.locator(".help").first).to_contain_text(MARKUP)

        planner.click("Text", "tab")
        page.locator(".cm-line").filter(has_text="per_year").click()
        page.keyboard.press("End")
        page.keyboard.type(" MW")
        expect(page.locator(".finding-error").first).to_have_text("100 MW")
        planner.wait_for("failed", "stale")
        expect(planner.answer.get_by_role("alert")).to_contain_text("per_year is in MW")
        expect(planner.figure("Profit")).to_contain_text("2.20 million CNY")
        for _ in range(3):
            page.keyboard.press("Backspace")
        planner.wait_for()
        expect(page.locator(".finding-error")).to_have_count(0)
        expect(page.locator(".token-kd").first).to_have_text("season")

        planner.click("Data", "tab")
        planner.upload("负荷.xlsx", chinese_workbook())
        planner.click("热负荷（MW）")
        expect(page.locator(".data-choice").get_by_role("cell", name="90").first).to_be_visible()
        expect(page.locator(".data-choice .scatterlayer path").first).to_be_attached()
        planner.click("Use it for 城市.heat")
        planner.upload("../x.csv", european_csv())
        expect(planner.find("heading", "x-2.csv")).to_be_visible()
        planner.choose("Use as", "farm.power")
        page.get_by_label("The day in the file").fill("2019-06-03")
        planner.click("gaps = 1 h")
        planner.click('unit = "kW"')
        expect(page.locator(".data-choice .code")).to_contain_text('unit = "kW"')
        expect(page.locator(".data-choice .heading-3").nth(1)).to_contain_text(MARKUP)
        planner.click("Use it for farm.power")
        expect(planner.figure("boiler")).to_contain_text("10 MW")  # 30 MW of wind, 10 of them used
        assert page.locator("img").count() == 0
        assert {path.name for path in tmp_path.iterdir()} == {"village.ted", "x.csv"}

        spec.write_text(text + "# by a colleague\n", encoding="utf-8")
        planner.click("Save")
        planner.click("Cancel")
        assert spec.read_text("utf-8").endswith("colleague\n")
        planner.click("Save")
        planner.click("The one on this page")
        expect(page.locator(".unsaved")).to_have_text("Saved")

        planner.click("Results", "tab")
        with page.expect_download() as report:
            planner.click("Download the report")
        assert "a boiler of 10 MW" in report.value.path().read_text("utf-8")
        with page.expect_download() as workbook:
            planner.click("Download the workbook")
        expect(page.locator(".results .scatterlayer path").first).to_be_attached()
        assert "Cash flow" in openpyxl.load_workbook(BytesIO(workbook.value.path().read_bytes()))

        planner.click("中文")
        expect(page.locator(".decision")).to_contain_text("建议实施改造")
        planner.click("区域", "tab")
        expect(page.get_by_role("img", name="系统连接关系")).to_contain_text("热电联产机组")

    assert (tmp_path / "x.csv").read_text() == "mine"
    assert not (tmp_path.parent / "x.csv").exists()
    assert 'read("x-2.csv", unit = "kW", gaps = 1 h, start = 2019-06-03)' in spec.read_text("utf-8")
    assert solved(tmp_path, spec.name)["sizes"]["retrofit"]["boiler_power_mw"] == (
        pytest.approx(10, rel=1e-3)
    )


def test_a_slow_study_gives_a_provisional_answer_and_can_be_stopped(visit, tmp_path):
    shutil.copytree(FUXIN.parent, tmp_path, dirs_exist_ok=True)
    spec = tmp_path / FUXIN.name
    spec.write_text(spec.read_text().replace("samples = 200", "samples = 500000"))
    with visit(spec.name) as planner:
        planner.wait_for("working", "provisional")
        expect(planner.answer.get_by_role("status")).to_contain_text("Provisional, on 8 samples")
        expect(planner.answer.get_by_role("progressbar")).not_to_have_attribute(
            "aria-valuenow", "0"
        )
        planner.click("Stop")
        planner.wait_for("stopped", "provisional")

        planner.enter("peak_heat", "9000")  # only a solve that has ended lets this one start
        planner.wait_for("failed", "stale")
        expect(planner.answer.get_by_role("alert")).to_contain_text("cannot meet demand")
        planner.enter("coal.price", "6,5")
        expect(planner.page.locator(".help.error")).to_contain_text("6,5 is not a number")
        planner.click("Discard changes")
        planner.page.get_by_role("dialog").get_by_role("button", name="Discard changes").click()
        expect(planner.find("textbox", "peak_heat")).to_have_value("1250")
        expect(planner.find("textbox", "coal.price")).to_have_value("650")

        spec.write_text('include "late.ted"\n' + spec.read_text().replace("= 500000", "= 2"))
        expect(planner.answer.get_by_role("alert")).to_contain_text("late.ted")
        (tmp_path / "late.ted").write_text("")
        expect(planner.answer.get_by_role("status")).to_have_text("Up to date, on 2 samples")
        planner.frames.clear()
        planner.page.wait_for_timeout(1000)
        assert not [frame for frame in planner.frames if "Up to date" in frame]  # it is at rest
