"""The report in Chromium, at a desktop's width and a phone's. The tests share one report and one browser."""

import csv
import json
import re
import shutil

import pytest

import workbench
from workbench.parameters import CellKey
from workbench.rank.diagram import conjugate_rows
from workbench.reporting.page import render
from workbench.reporting.page.outlines import library_outline, result_outline
from workbench.store import library
from workbench.store.diagrams import ATLAS_SIDES, Knowledge
from workbench.store.known import bounds_table

HOSTILE = "</script><!--<script>document.title='run'</script><u>&amp;\"'</u>"
DESKTOP, PHONE = 1280, 390


@pytest.fixture(scope="module", autouse=True)
def shipped_library():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("WORKBENCH_LIBRARY")
        yield


@pytest.fixture(scope="module")
def report(shipped_library, tmp_path_factory):
    """The library, with results below its codes, one on the dual side, one outside it, and the user's own table."""
    folder = tmp_path_factory.mktemp("page")
    where = {"results": folder / "r", "jobs": 1}
    for q, n, k in ((2, 8, 4), (2, 7, 4), (11, 6, 3)):
        workbench.skeleton(q=q, n=n, d=4, k=k, strategy="lexicode", **where)
    workbench.puncture(q=2, n=6, d=4, k=3, **where)
    workbench.ferrers(q=2, rows=(3, 3, 3, 1), delta=2, **where)
    with open(folder / "t.csv", "w", newline="") as file:
        rows = [["q", "n", "d", "k", "lower", "source"], [2, 7, 4, 3, 350, HOSTILE], [2, 9, 4, 3, 5000, HOSTILE]]
        csv.writer(file).writerows([*rows, [2, 10, 4, 3, size(2, 10, 4, 3) - 1, HOSTILE]])
    workbench.report(out=folder / "report.html", results=folder / "r", table=folder / "t.csv")
    return folder / "report.html"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


@pytest.fixture(scope="module")
def tab(browser, report):
    tab, faults = browser.new_page(), []
    tab.on("pageerror", faults.append)
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    tab.goto(report.as_uri())
    return tab, faults


def opened(tab, report, width):
    page, faults = tab
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{report.as_uri()}#new")
    yield page
    seen, faults[:] = list(faults), []
    assert not seen


@pytest.fixture(params=[DESKTOP, pytest.param(PHONE, marks=pytest.mark.thorough)])
def page(request, tab, report):
    yield from opened(tab, report, request.param)


@pytest.fixture
def desktop(tab, report):
    yield from opened(tab, report, DESKTOP)


def go(page, fragment):
    page.evaluate("id => new Promise(done => { location.hash = id; setTimeout(done) })", fragment)


def title(page):
    """That of the panel, or None if it is closed."""
    heading = page.locator("#panel-title")
    return heading.text_content().replace("\xa0", " ") if heading.is_visible() else None


def figures(page):
    names, values = (page.locator(f"#panel .figures {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, map(int, values), strict=True))


def shown(page, selector):
    return page.locator(f"{selector}:visible").evaluate_all("found => found.map(each => each.id)")


def focused_link(page):
    return page.evaluate("document.activeElement.hash")


def size(*cell):
    return library.entry(CellKey(*cell)).size


def test_it_opens_with_the_codes_above_the_best_known_values(page):
    assert shown(page, ".view") == ["new"]
    row = page.locator("#leads tr", has=page.locator('a[href="#q2-n8-d4-k4"]'))
    held = size(2, 8, 4, 4)
    assert row.locator("td").all_inner_texts()[:3] == [str(held), "4802", f"+{held - 4802}"]
    assert re.search("2025.*Kurz survey", row.inner_text())
    listed = page.locator("#leads a").evaluate_all("links => links.map(link => link.hash)")
    assert "#q2-n7-d3-mixed" in listed
    assert not {"#q2-n10-d4-k4", "#q2-n9-d4-k4", "#q2-n9-d4-k3"} & set(listed)  # Only published, or only equalled.
    assert re.findall(r"\w+ record", page.locator("#new").inner_text()) == ["no record"]


def test_refutations_are_credited_and_the_users_results_are_linked(page):
    cards = {card.locator("b").inner_text(): card.inner_text() for card in page.locator("#refuted a").all()}
    assert {rows: "Prajapati" in text for rows, text in cards.items()} == {
        "6,5,4,4,4": False,
        "6,4,4,4,4": True,
        "7,5,5,5,5,1,1": True,
    }
    assert "Not new" in cards["6,4,4,4,4"]
    titles = []
    for link in page.locator("#yours a").all():
        link.click()
        titles.append(title(page))
        page.keyboard.press("Escape")
    assert titles == ["A2(7,4;3)", "A2(8,4;4)", "A2(5,3)", "A11(6,4;3)", "Rows 3,3,3,1 at δ = 2, q = 2"]


def test_a_cell_has_both_codes_and_keeps_its_numbers_apart(page):
    go(page, "q2-n8-d4-k4")
    known = bounds_table(2).cell(2, 8, 4, 4)
    assert figures(page) == {"library": size(2, 8, 4, 4), "yours": 4573, "published": 4802, "upper bound": known.upper}
    assert f"{size(2, 8, 4, 4) - 4802} words above" in page.locator(".verdict").inner_text()
    assert "library" not in page.locator("#panel section", has_text="What others have published").inner_text()
    yours = page.locator('.held[data-owner="yours"]')
    assert "14 lifted rank-metric codes" in yours.inner_text()
    yours.get_by_text("Its parts").click()
    assert yours.locator("figure").first.inner_text().split()[:5] == ["11110000", *["●●●●"] * 4]
    with page.expect_download() as download:
        yours.get_by_role("link", name=".json").click()
    assert json.loads(download.value.path().read_text())["size"] == "4573"
    assert workbench.verify(download.value.path()).valid


def test_built_on_leads_to_the_librarys_code_and_not_to_the_weaker_result(page):
    go(page, "q2-n8-d4-mixed")
    page.locator("#panel dd a", has_text="A2(8,4;4)").click()
    assert title(page) == "A2(8,4;4)"
    assert page.locator(".held.chosen h4").inner_text() == f"The library's code: {size(2, 8, 4, 4)} words"


def test_long_sizes_are_exact_and_chains_are_whole(desktop):
    for cell in ((9, 19, 4, 9), (2, 19, 3, None)):
        go(desktop, "q{}-n{}-d{}-".format(*cell) + (f"k{cell[3]}" if cell[3] else "mixed"))
        known = bounds_table(cell[0]).cell(*cell)
        assert (figures(desktop)["library"], figures(desktop)["upper bound"]) == (size(*cell), known.upper)
        chains = {"Upper bound": known.upper_chain, "Derived lower bound": known.lower_chain}
        for heading, chain in chains.items():
            section = desktop.locator("#panel section", has=desktop.get_by_role("heading", name=heading, exact=True))
            stated = re.findall(r"[≤≥] (\d+)", "".join(section.all_inner_texts()))
            is_own_code = chain[0].bound.kind == "constructed"
            assert stated == ([] if is_own_code else [str(step.bound.value) for step in chain])
    assert len(known.upper_chain) > 10
    go(desktop, "q9-d4")
    number, digits = desktop.locator('td a[href="#q9-n19-d4-k9"] b'), str(size(9, 19, 4, 9))
    assert number.get_attribute("data-short").startswith(f"{digits[0]}.{digits[1:5]}…")
    desktop.get_by_label("every digit").check()
    assert number.inner_text() == digits
    desktop.get_by_label("every digit").uncheck()


def test_one_grid_at_a_time_with_its_headings_and_legend_in_view(page):
    go(page, "q2-d6")
    page.locator("#fields").get_by_role("link", name="3").click()
    assert shown(page, ".grid") == ["q3-d6"]
    page.locator(".distances:visible").get_by_role("link", name="4", exact=True).click()
    assert shown(page, ".grid") == ["q3-d4"]
    page.locator("#q3-d4 .scroller").evaluate("box => box.scrollTo(1e4, 1e4)")
    is_on_top = """element => {
        const box = element.getBoundingClientRect();
        return element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }"""
    for selector in ("#q3-d4 thead th", "#q3-d4 tbody th", "#q3-d4 td a", ".legend li"):
        assert page.locator(selector).last.evaluate(is_on_top), selector


def test_a_handful_of_colours_each_with_a_sign_in_the_legend(desktop):
    look = "e => [getComputedStyle(e).backgroundColor, (e.querySelector('i') ?? e).textContent]"
    cells, legend = (
        set(map(tuple, desktop.locator(selector).evaluate_all(f"found => found.map({look})")))
        for selector in (".grid td:has(a)", ".legend .sign")
    )
    assert cells == legend
    assert len({colour for colour, _ in cells}) == 5
    assert len({sign for _, sign in cells}) == len(cells)


SPELLINGS = {
    "A2(8,4;4)": ["A_2(8,4;4)", "a2(8, 4, 4)", "$A_{2}(8,4;4)$", "A₂(8,4;4)", "2 8 4 4", "(8,4;4)_2", "q2-n8-d4-k4"],
    "A3(9,6;4)": ["k=4 d=6 n=9 q=3", "-q 3 -n 9 -d 6 -k 4", "q=3, v=9, d=6, k=4"],
    "A2(9,4;6) = A2(9,4;3)": ["A_2(9,4;6)"],
    "A2(8,3;4) = A2(8,4;4)": ["A_2(8,3;4)"],
    "A2(7,3)": ["A_2(7,3)", "2 7 3 mixed"],
    "Rows 6,4,4,4,4 at δ = 3, q = 2": ["6,4,4,4,4", "[6 4 4 4 4]; 3"],
    "Rows 5,5,5,5,1,1 at δ = 3, q = 2": ["5,5,5,5,1,1", "4,4,4,4,6"],
    "Rows 6,4,4,4,4 at δ = 2, q = 3": ["rows 6,4,4,4,4 delta 2 over GF(3)", "q=3 δ=2 6,4,4,4,4"],
}


def test_the_box_forgives_spellings(desktop):
    first_found = """text => {
        const box = document.querySelector("#finder input");
        box.value = text;
        box.dispatchEvent(new Event("input"));
        return document.querySelector("#found").firstChild.firstChild.textContent;
    }"""
    for name, spellings in SPELLINGS.items():
        for text in spellings:
            assert desktop.evaluate(first_found, text).replace("\xa0", " ") == name.split(" = A")[0], text
    remarks = {
        "q=3 d=6": "The table for q = 3, d = 6",
        "A_2(30,4;4)": "workbench bounds -q 2 -n 30 -d 4 -k 4",
        "A_2(8,6;2)": "is 1",
        "rows 9,9,9": "no such pair",
        HOSTILE: "Try A_2(8,4;4)",
    }
    for text, remark in remarks.items():
        desktop.get_by_role("searchbox").fill(text)
        assert remark in desktop.locator("#found").inner_text()
    desktop.keyboard.press("Escape")
    assert not desktop.locator("#found").is_visible()


def test_the_keyboard_alone_finds_opens_closes_and_moves(page):
    page.evaluate("document.activeElement.blur()")
    page.keyboard.press("/")
    page.keyboard.insert_text("A_3(18,4;12)")
    page.keyboard.press("Enter")
    assert title(page) == "A3(18,4;12) = A3(18,4;6)"
    page.keyboard.press("Escape")
    assert (title(page), shown(page, ".grid"), focused_link(page)) == (None, ["q3-d4"], "#q3-n18-d4-k6")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("ArrowLeft")
    where = page.locator(":focus").bounding_box()
    assert 0 < where["x"] < page.viewport_size["width"] and 0 < where["y"] < 800
    page.keyboard.press("Enter")
    assert title(page) == "A3(17,4;5)"
    page.locator("#panel .chain a, #panel dd a").first.press("Enter")
    assert title(page) != "A3(17,4;5)"
    page.keyboard.press("Escape")
    assert (title(page), focused_link(page)) == (None, "#q3-n17-d4-k5")
    assert page.locator(":focus").bounding_box() == where


def test_closing_keeps_the_place_far_down_the_atlas(page):
    page.get_by_role("link", name="Ferrers atlas", exact=True).click()
    page.locator('.picker a[href="#atlas-q2"]').click()
    card = page.locator("#atlas-q2 .card").last
    card.click()
    where = card.bounding_box()
    assert "Open" in page.locator(".verdict").inner_text()
    page.get_by_role("button", name="Close").click()
    assert (title(page), focused_link(page), card.bounding_box()) == (None, card.get_attribute("href"), where)
    assert page.evaluate("scrollY") > 800


def test_released_links_work_on_first_load_and_through_the_history(page, report):
    page.goto("about:blank")
    page.goto(f"{report.as_uri()}#q3-n16-d6-k5")
    assert (title(page), shown(page, ".grid")) == ("A3(16,6;5)", ["q3-d6"])
    page.keyboard.press("Escape")
    states = [("A3(16,6;5)", ["q3-d6"]), (None, ["q3-d6"])]
    for fragment, state in {
        "q2-n7-d4-k4": ("A2(7,4;4) = A2(7,4;3)", ["q2-d4"]),
        "atlas-q3": (None, ["atlas-q3"]),
        "q5-n9-d3-mixed": ("A5(9,3)", ["q5-d3"]),
        "q4-d8": (None, ["q4-d8"]),
        "puncturing": (None, ["new"]),
    }.items():
        go(page, fragment)
        states.append(state)
        assert (title(page), shown(page, ":is(.grid, .atlas, #new)")) == state
    assert page.evaluate("document.images[0].naturalWidth") > 0
    for step, expected in ((page.go_back, states[-2::-1]), (page.go_forward, states[1:3])):
        for state in expected:
            step()
            assert (title(page), shown(page, ":is(.grid, .atlas, #new)")) == state


def test_every_link_leads_somewhere(desktop):
    lost = desktop.evaluate("""() => {
        const ids = new Set(all("a[href^='#']:not(#found a)").map((link) => link.hash.slice(1).split("/")[0]));
        return [...ids].filter((id) => !placeOf(id) && !panelOf(id)?.home);
    }""")
    assert lost == []
    assert desktop.locator(".grid td a").count() == 1 + sum(len(list(library.held_cells(q))) for q in library.FIELDS)


def test_the_atlas_draws_every_open_pair_and_knows_both_orientations(desktop):
    for q in (2, 3):
        unsettled = [pair for pair in Knowledge(q).atlas(ATLAS_SIDES[q]) if pair.status == "open"]
        drawn = desktop.locator(f"#atlas-q{q} .card.open").evaluate_all(
            "cards => cards.map(card => [...card.querySelectorAll('.dots span')].map(row => row.textContent.length))"
        )
        assert sorted(map(tuple, drawn)) == sorted(pair.rows for pair in unsettled)
    pair = next(pair for pair in unsettled if pair.rows != conjugate_rows(pair.rows))
    for rows in (pair.rows, conjugate_rows(pair.rows)):
        go(desktop, f"q3-delta{pair.delta}-{'-'.join(map(str, rows))}")
        assert f"Open: our best code has dimension {pair.dimension}" in desktop.locator(".verdict").inner_text()
        lines = desktop.locator("#panel .dots span").all_inner_texts()
        assert (tuple(map(len, lines)), "".join(lines).count("●")) == (rows, pair.bound)


def test_nothing_is_wider_than_the_window(page):
    for fragment in ("new", "q9-d4", "atlas-q2", "notation", "q9-n19-d3-mixed", "q2-n7-d4-k3", "q2-delta3-6-4-4-4-4"):
        go(page, fragment)
        widths = page.locator("html, #panel[open]").evaluate_all("found => found.map(each => each.scrollWidth)")
        assert max(widths) <= page.viewport_size["width"], fragment


def test_users_text_stays_text_and_their_table_apart_from_the_literature(desktop):
    assert HOSTILE in desktop.locator("#leads").inner_text()
    go(desktop, "q2-n7-d4-k3")
    assert HOSTILE in desktop.locator("#panel").inner_text()
    assert (figures(desktop)["your table"], figures(desktop)["published"]) == (350, 333)
    assert (desktop.locator("u").count(), desktop.locator("script").count()) == (0, 2)


def test_without_scripts_the_news_and_every_grid_can_be_read(browser, tmp_path):
    workbench.table(q=2, n="7..8", out=tmp_path / "table.html")
    page = browser.new_page(java_script_enabled=False)
    page.goto((tmp_path / "table.html").as_uri())
    assert "Scripts are off" in page.locator("main").inner_text()
    assert page.locator(".grid:visible").count() == page.locator(".grid").count() > 1
    page.locator('#leads a[href="#q2-n8-d4-k4"]').click()
    assert page.locator(":target").inner_text().split()[:3] == ["★", str(size(2, 8, 4, 4)), "4802"]


def test_a_page_of_one_diagram_has_its_certificate_and_one_with_no_news_opens_on_its_table(browser, tmp_path):
    workbench.ferrers(q=3, rows=(4, 3, 3), delta=2, out=tmp_path / "diagram.html")
    page = browser.new_page()
    page.goto((tmp_path / "diagram.html").as_uri())
    page.locator("#yours a").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=".json").click()
    assert json.loads(download.value.path().read_text())["dimension"] == 6
    workbench.table(q=13, n=7, out=tmp_path / "table.html")
    page.goto((tmp_path / "table.html").as_uri())
    page.locator("td a").first.click()
    assert "no code" in page.locator(".verdict").inner_text()


def embedded(results):
    html = render(list(map(workbench.TableCell.of, results)), [])
    return json.loads(re.search(r'id="facts">(.*?)</script>', html)[1])


def test_only_the_very_code_of_the_library_counts_as_it():
    same = [
        workbench.code(q=2, n=8, d=4, k=4),
        workbench.code(q=2, n=7, d=4, k=4),
        workbench.code(q=3, n=7, d=3, mixed=True),
    ]
    other = workbench.skeleton(q=2, n=6, d=4, k=4, strategy="lexicode")
    assert other.size == size(2, 6, 4, 2) and other.code != library.code(other.cell)
    cells = embedded([*same, other])["cells"]
    assert {name: (cell.get("oneCode", False), cell["yours"]["relation"]) for name, cell in cells.items()} == {
        "q2-n8-d4-k4": (True, ""),
        "q2-n7-d4-k4": (True, ""),
        "q3-n7-d3-mixed": (True, ""),
        "q2-n6-d4-k4": (False, "as large as the library's"),
    }


def test_a_result_is_built_on_the_code_that_is_inside_it():
    weak, cell = workbench.skeleton(q=2, n=8, d=4, k=4, strategy="lexicode"), CellKey(2, 8, 4, 4)
    parents = {"yours": weak, "library": workbench.code(q=2, n=8, d=4, k=4)}
    for owner, parent in parents.items():
        child = workbench.puncture(parent, jobs=1)
        assert result_outline(child, {cell: weak})[1] == [(cell, owner)]
        assert result_outline(child, {})[1] == [(cell, owner)] * (owner == "library")


def test_what_a_library_code_is_built_on_is_inside_it():
    def inside(code):
        for inner in (inner for part in code.parts for inner in part.inner_codes):
            yield inner
            yield from inside(inner)

    checked = 0
    for entry in library.shelf(2).cells.values():
        if entry.cell.n <= 9 and (sources := library_outline(entry)[1]):
            code = library.code(entry.cell)
            for source in (library.code(source.cell) for source in sources):
                assert any(source == inner for inner in inside(code)) or source <= code, entry.cell
                checked += 1
    assert checked > 5
