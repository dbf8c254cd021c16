"""Sphinx's settings. The source is the whole repository, so that links work as they do in git."""

import re
import shutil
from pathlib import Path
from typing import Any

import pysymmeasure

project, release = "pysymmeasure", pysymmeasure.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/**", "r_reference/README.md"]
html_theme = "furo"
html_title = project
# Reports are 100 columns wide.
html_theme_options = {"light_css_variables": {"code-font-size": "70%"}}
html_show_copyright = html_copy_source = False
myst_heading_anchors = 3
default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_param = False
toc_object_entries_show_parents = "hide"


def _add_contents(_: Any, name: str, source: list[str]) -> None:
    """The README's table of pages is the site's table of contents."""
    if name == root_doc:
        for caption, links in re.findall(r"^\| (\w+) \| (\[.*)", source[0], re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\((.*?)\.\w+\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
