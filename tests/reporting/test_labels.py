"""Users' labels stay text in every format."""

import csv
import io
import json
import re
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

import pysymmeasure as psm
from tests.samples import AWKWARD, awkward_tables

pytestmark = pytest.mark.filterwarnings("ignore:Glyph .* missing")
ANALYSIS = psm.analyze(
    awkward_tables(), lambdas=[0, 1], measures=["symmetry", "marginal_point_symmetry"]
).full()


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.add(data)


def test_html_is_one_page_with_everything():
    html = ANALYSIS.to_html()
    page = Page(html)
    assert set(AWKWARD) <= page.texts
    assert "script" not in page.tags
    assert len(page.links) == html.count("<figcaption>") == 11
    assert all(link.startswith("data:image/png;base64,") for link in page.links)
    for part in (
        "Model fits",
        "this table scores",
        "Statistica 71",
        f"pysymmeasure {psm.__version__}",
    ):
        assert part in html


def test_the_notebook_view_and_markdown_render_the_labels_as_they_are():
    markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    for html in (ANALYSIS._repr_html_(), markdown.render(ANALYSIS.to_markdown())):
        page = Page(html)
        assert set(AWKWARD) <= page.texts
        assert not page.tags & {"script", "em", "strong", "a", "code"}


def test_latex_escapes_the_labels():
    latex = ANALYSIS.to_latex()
    for text in (r"\textless{}20", r"50\%", r"a\_b", r"\$5", r"a\textbar{}b", "とても低い"):
        assert text in latex
    assert r"$\lambda$ & Estimate & " in latex
    assert latex.count(r"\toprule") == latex.count(r"\bottomrule") > 0


def test_latex_sets_a_table_smaller_when_its_headings_are_wide():
    def latex(levels):
        table = psm.Table([[5, 2, 1], [4, 6, 2], [3, 5, 7]], levels=levels)
        return psm.analyze(table, measures=["symmetry"]).full().to_latex()

    narrow, wide = latex(["a", "b", "c"]), latex([letter * 25 for letter in "abc"])
    small_counts = re.compile(r"\\footnotesize.*\n.*\n\\toprule\nrow .* column &")
    assert small_counts.search(wide) and not small_counts.search(narrow)
    assert "\n$-$0.4 & " in narrow


def test_the_command_line_formats_keep_groups_as_text(run, write):
    rows = "".join(f"{g},{x},{y}\n" for g in ("=1+1", "@x") for x, y in [(1, 2), (1, 2), (2, 1)])
    path = write(f"arm,x,y\n{rows}")
    options = ["analyze", path, "--by", "arm", "--measure", "symmetry", "--lambda", 1, "--format"]
    lines = list(csv.DictReader(io.StringIO(run(*options, "csv")[1])))
    names = {line[column] for line in lines for column in ("group", "first", "second")}
    assert names == {"'=1+1", "'@x", ""}
    assert json.loads(run(*options, "json")[1])["differences"][0]["first"] == "=1+1"


@pytest.mark.parametrize(
    ("cells", "measure", "expected"),
    [
        ([[5, 90], [10, 5]], "symmetry", "excludes 0: the data speak against the claim that every"),
        ([[5, 11], [10, 5]], "symmetry", "includes 0: the data allow that every cell equals"),
        (
            [[5, 10], [90, 5]],
            "directional_symmetry",
            "leans towards the case where all who move",
        ),
        ([[5, 90], [10, 5]], "directional_symmetry", "leans away from the case where all who move"),
    ],
)
def test_the_page_reads_each_measure_in_plain_words(cells, measure, expected):
    html = psm.analyze(cells, measures=measure, lambdas=1, rng=4).full().to_html()
    assert expected in html
    assert "The seed for resampling was 4." in html


def test_the_page_draws_no_conclusion_from_a_doubtful_interval():
    assert (
        "No interval shown can be relied on"
        in psm.analyze([[5, 3], [1, 5]], lambdas=1, intervals="wald").full().to_html()
    )


def test_the_page_reads_a_difference():
    tables = {"a": [[5, 50], [50, 5]], "b": [[5, 10], [90, 5]]}
    analysis = psm.analyze(tables, measures="directional_symmetry", intervals="inversion", rng=1)
    assert "excludes 0: it is larger in b." in analysis.full().to_html()


def test_a_label_that_looks_like_a_measure_is_not_reworded():
    table = psm.Table([[5, 0, 2], [0, 5, 1], [3, 4, 5]], levels=["day_shift", "night_shift", "off"])
    assert "(day\\_shift, night\\_shift)" in psm.symmetry(table).to_latex()
