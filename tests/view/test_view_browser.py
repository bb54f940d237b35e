"""The viewer's page as a user works it, in headless Chromium."""

import json
import shutil

import pytest

from tests.services import need, shared
from tests.view.test_view import DEMO, EXAMPLES, crowd, page_of, some

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


@pytest.fixture(scope="module")
def showcase(tmp_path_factory):
    return page_of(tmp_path_factory.mktemp("showcase"), EXAMPLES / "showcase")


@pytest.fixture
def page(visit, showcase):
    return visit(showcase)


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def card(page, title):
    return page.locator(".star", has=page.get_by_text(title, exact=True))


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def mark(page, name):
    """The individual that stands nearest to the label with this name."""
    x, y = centre(page.locator("#graph .name").get_by_text(name, exact=True))
    boxes = page.locator(".individual .ring").evaluate_all("rings => rings.map(r => r.getBoundingClientRect())")
    gaps = [abs(box["x"] + box["width"] / 2 - x) + abs(box["y"] + box["height"] / 2 - y) for box in boxes]
    return page.locator(".individual").nth(gaps.index(min(gaps)))


def search(page, text):
    page.get_by_role("combobox").fill(text)
    page.keyboard.press("Enter")


def test_pointing_at_a_star_highlights_its_members(page):
    card(page, "WarfarinPatient").hover()
    assert texts(page, "#graph .name:not(.dim)") == ["patientE", "patientF"]
    assert (
        texts(page, ".individual.chief .number")
        == [card(page, "WarfarinPatient").locator(".number").text_content()] * 2
    )
    page.locator("h1").hover()
    assert texts(page, ".lit") == []


def test_pointing_at_an_individual_highlights_its_star(page):
    mark(page, "heparin").hover()
    assert texts(page, ".star.lit strong") == ["Anticoagulant"]
    assert texts(page, ".related .jump") == ["patientA", "patientB", "patientC"]


def test_a_selection_stays_and_tells_asserted_from_inferred(page):
    mark(page, "patientE").click()
    page.locator("h1").hover()
    assert texts(page, ".asserted .class") == ["WarfarinPatient"]
    assert texts(page, ".inferred .class") == ["BleedingRisk", "Patient"]
    page.keyboard.press("Escape")
    assert texts(page, ".asserted") == []


def test_rounds_split_a_star(visit, tmp_path):
    page = visit(page_of(tmp_path, *DEMO))
    search(page, "surgery1")
    page.get_by_label("Round 1", exact=True).click()
    assert texts(page, ".star.lit :is(strong, .members)") == ["Surgery", "3 members"]
    assert texts(page, ".later .class") == ["NeedsBloodTest"]
    page.get_by_label("Next round").click()
    assert texts(page, ".star.lit .members") == ["2 members"]
    assert sorted(texts(page, ".star.new strong")) == ["BleedingRisk, Patient", "NeedsBloodTest, Surgery"]
    assert page.locator(".individual.moved").count() == 2
    page.keyboard.press("]")
    assert texts(page, ".star.lit strong") == ["NeedsBloodTest, Surgery"]
    assert texts(page, ".inferred small") == ["round 1", "round 3"]
    assert texts(page, ".later") == []


def test_a_selected_star_goes_with_its_round(page):
    card(page, "StocksPlasma").click()
    page.locator("h1").hover()
    page.get_by_label("Round 1", exact=True).click()
    assert page.locator("#details.idle").count() == 1


def test_search_finds_individuals_and_stars(page):
    page.get_by_role("combobox").fill("SURGEON")
    found = ["Surgeon", "surgeonA", "surgeonB", "surgeonC", "MustBeWarned, Surgeon"]
    assert texts(page, "[role=option] span") == found
    page.get_by_role("option").nth(2).click()
    assert texts(page, ".about h2") == ["surgeonB"]
    search(page, "(nobody")
    assert texts(page, "#matches li") == ["No match"]


def test_zoom_and_pan(page):
    a, b = mark(page, "patientA"), mark(page, "patientK")
    start = centre(a)

    def span():
        return abs(centre(a)[0] - centre(b)[0])

    before = span()
    page.get_by_label("Zoom in").click()
    assert span() == pytest.approx(1.5 * before, abs=1)
    page.get_by_text("Fit", exact=True).click()
    page.mouse.move(30, 160)
    page.mouse.down()
    page.mouse.move(80, 190)
    page.mouse.up()
    assert centre(a) == pytest.approx((start[0] + 50, start[1] + 30), abs=1)
    page.locator("#graph").dispatch_event("wheel", {"deltaY": -300, "clientX": 300, "clientY": 300})
    assert span() > before + 1


def test_the_keyboard_alone_is_enough(page):
    for key in ("/", *"patientA", "Enter"):
        page.keyboard.press(key)
    assert texts(page, ".about h2") == ["patientA"]
    for _ in range(20):
        if not page.locator("#graph:focus").count():
            page.keyboard.press("Tab")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    [other] = texts(page, ".about h2")
    assert other != "patientA"
    assert page.locator("#spoken").text_content().startswith(f"{other}, star ")
    for key in ("Tab", "Tab", "Tab", "Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert page.locator(".star").nth(1).get_attribute("aria-pressed") == "true"
    page.keyboard.press("[")
    assert texts(page, "#rounds [aria-current=true]") == ["3"]


def test_stars_that_differ_only_in_helpers_are_told_apart(visit, tmp_path):
    body = f"""[ owl:intersectionOf ({some(":owns", ":Cat")} :Vet) ] rdfs:subClassOf :Expert .
        :ann a :Person ; :owns :tom . :bob a :Person . :tom a :Cat ."""
    page = visit(page_of(tmp_path, body))
    assert sorted(card(page, "Person").locator(".distinction").all_text_contents()) == [
        "lacks owns some Cat",
        "owns some Cat",
    ]


def test_labels_and_iris_stay_text(visit, tmp_path):
    labels = ["</script><b>bold</b>", "<!--<script>", '$scene ${x} &amp; "q" \\ \u2028 é', "<img src=x.png>"]
    facts = (f":x{n} a <urn:a&lt;b> ; rdfs:label {json.dumps(label)} ." for n, label in enumerate(labels))
    page = visit(page_of(tmp_path, " ".join(facts)))
    assert sorted(texts(page, "#graph .name")) == sorted(labels)
    for label in labels:
        search(page, label)
        assert texts(page, ".about h2") == [label]
        assert texts(page, ".asserted .class") == ["a&lt;b"]
    assert page.locator("b, img").count() == 0


def test_the_policy_lets_no_other_script_run(browser, showcase, tmp_path):
    changed = tmp_path / "changed.html"
    changed.write_text(
        showcase.read_text("utf-8").replace("</body>", "<script>document.title = 'ran'</script>"), "utf-8"
    )
    with browser.new_page() as page:
        page.goto(changed.as_uri())
        assert page.title().startswith("graphscale")
        assert page.locator("meta[http-equiv]").get_attribute("content").startswith("default-src 'none';")


def test_a_sample_says_so(visit, tmp_path):
    page = visit(page_of(tmp_path, crowd(1000)))
    drawn = page.locator(".individual").count()
    assert page.locator("#data-note").text_content().startswith(f"A sample: {drawn} of 2,001 individuals")
    card(page, "CatOwner").click()
    assert texts(page, ".about p") == [f"100 members, {page.locator('.individual.chief').count()} in the sample"]
    assert texts(page, ".origins span") == ["100 from No named class"]


@pytest.mark.parametrize(("body", "count"), [("", 0), (":Cat rdfs:subClassOf :Animal .", 0), (":a :r :a .", 1)])
def test_next_to_no_data(visit, tmp_path, body, count):
    page = visit(page_of(tmp_path, body))
    page.locator("#graph").press("ArrowDown")
    assert [page.locator(each).count() for each in ("body.ready", ".individual", ".star")] == [1, count, count]


def test_new_testament_names(visit, tmp_path):
    page = visit(page_of(tmp_path, shared("corpus", "real", "ntn", "NTNames.owl.gz")))
    assert page.locator(".individual").count() == 676
    assert "may be incomplete" in page.locator("#totals").text_content()
    search(page, "Paul")
    assert texts(page, ".asserted .class") == ["Man"]
    assert "Human" in texts(page, ".inferred .class")


def test_a_class_that_only_the_stores_prover_found(visit, tmp_path):
    need(shutil.which("java"), "Java")
    body = """:Pet rdfs:subClassOf [ owl:unionOf (:Cat :Dog) ] . :Cat rdfs:subClassOf :Animal .
        :Dog rdfs:subClassOf :Animal . :rex a :Pet ."""
    page = visit(page_of(tmp_path, body, prover="hermit"))
    search(page, "rex")
    assert texts(page, ".inferred .class") == ["Animal"]
    assert "hermit" in page.locator(".inferred small").text_content()
