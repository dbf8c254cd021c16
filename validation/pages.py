"""Writing the docs pages that hold measured figures."""

import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from string import Template

from pysymmeasure import __version__

from .r_bridge import connect

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def versions() -> str:
    r_version = connect().run("function() as.character(getRversion())")[0]
    libraries = ("numpy", "scipy", "pandas", "rpy2", "mpmath", "hypothesis")
    own = [f"pysymmeasure {__version__}", f"Python {platform.python_version()}", f"R {r_version}"]
    return ", ".join(own + [f"{name} {version(name)}" for name in libraries])


def write_page(template: Path, name: str, **figures: object) -> None:
    text = Template(template.read_text(encoding="utf-8")).substitute(figures)
    origin = template.relative_to(DOCS.parent).as_posix()
    (DOCS / name).write_text(f"<!-- Generated. Edit {origin}. -->\n{text}", encoding="utf-8")
    print(f"Wrote docs/{name}")
