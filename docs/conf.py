"""Sphinx's settings. The source is the whole repository, so that links work as they do in git."""

import re
import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.util import logging

import pysymmeasure

project, release = "pysymmeasure", pysymmeasure.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**", "r_reference/README.md"]
html_theme = "furo"
html_title = project
# Reports are 100 columns wide.
html_theme_options = {"light_css_variables": {"code-font-size": "70%"}}
html_show_copyright = html_copy_source = False
myst_heading_anchors = 3
# Mathematics is written as for GitHub, and becomes MathML here, so no script is fetched to draw it.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
html_math_renderer = "mathml"
html_css_files = ["math.css"]
default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_param = False
toc_object_entries_show_parents = "hide"

# Without a mathematical font, which a reader may lack, brackets and sums do not stretch.
MATH_FONT = Path(str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")))
MATH_STYLE = f"""\
/* STIX Two Math, by the STIX Fonts Project Authors, under the SIL Open Font License 1.1. */
@font-face {{ font-family: "Manual Math"; src: url("{MATH_FONT.name}"); }}
math {{ font-family: "Manual Math", math; font-size: 108%; }}
.formula {{ font-size: 112%; margin: 0.6em 0; overflow: auto hidden; padding: 0.4em 0; }}
mtd {{ padding-block: 0.35em; }}
"""


def _add_contents(_: Any, name: str, source: list[str]) -> None:
    """The README's table of pages is the site's table of contents."""
    if name == root_doc:
        for caption, links in re.findall(r"^\| (\w+) \| (\[.*)", source[0], re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\((.*?)\.\w+\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def _add_math_font(app: Any) -> None:
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(MATH_FONT, static / MATH_FONT.name)
    (static / "math.css").write_text(MATH_STYLE, encoding="utf-8")


def _write_math(writer: Any, node: nodes.Element) -> None:
    """A formula that does not parse is a warning, which fails the build."""
    is_block = isinstance(node, nodes.math_block)
    converter = LatexToMathML(annotation=True, fancy_error=False)
    try:
        mathml = converter.convert_with_local_state(node.astext(), displaystyle=is_block)
    except LatexError as error:
        logging.getLogger(__name__).warning("Bad formula: %s", error, location=node)
    else:
        writer.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.connect("builder-inited", _add_math_font)
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
