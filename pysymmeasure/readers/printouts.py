"""Tables as R, Stata, SPSS, pandas and Markdown print them."""

import re
import unicodedata
from collections import Counter
from os.path import commonprefix

from .._errors import InputError
from .fields import EMPTY_CELL, is_cell
from .headers import STATISTIC

_BOXES = {
    code: "|" if "VERTICAL" in name and " AND " not in name else "+" if " AND " in name else "-"
    for code in range(0x2500, 0x2580)
    for name in [unicodedata.name(chr(code)).replace("ARC", "AND").replace(" AND DOWN", " AND ")]
}
_RULE = re.compile(r"[-=+|:_ \t]*[-=_]{3}[-=+|:_ \t]*|(?=.*\|)(?=.*[-:]-)[-:| ]+")
_OUTPUT_MARK = re.compile(r"(##|#>|#R>)( |$)")
_COMMAND = re.compile(r"```|(>|>>>|In ?\[\d+\]:) [\w.$:]+( ?<-|\(| *$)(?<![\d.])|\. [a-z]+\w* \w")
_EMPHASIS = re.compile(r"(?<=\|)( *)(\*\*|__|\*|`)([^|*`]+)\2(?= *\|)")


_PAIR = re.compile(r"(?<![^ \n])(\d[\d.,]*%?)( +)(\( ?[<≤]?[\d.,]+ ?%?\))")
_COLUMN_TYPES = re.compile(r"\s*(<\w+(\+lbl)?>\s*)+|# (A tibble|Groups):.*\s*")
_CUT_SHORT = re.compile(
    r"\d more (rows|variables)|reached .*max\.print|^ *\S+ +\.\.\. +\.\.\.|  \.\.\.  ", re.M
)


def without_rules(lines: list[str]) -> list[str]:
    """Lines that only draw a rule count as blank."""
    return ["\n" if len(x) < 1000 and _RULE.fullmatch(x.rstrip("\n")) else x for x in lines]


def plain_lines(lines: list[str]) -> list[str]:
    """Take away what a console or a document puts around a table. Every line keeps its place."""
    # R's print of a test, under the table, starts with its title after a tab.
    titles = [i for i, line in enumerate(lines) if re.match(r"(## |#> )?\t\w.* [Tt]est", line)]
    if (
        titles
        and sum(map(bool, map(str.strip, lines[: titles[0]]))) > 2
        and "p-value" in "".join(lines[titles[0] :])
    ):
        lines = lines[: titles[0]]
    lines = ["\n" if _COMMAND.match(line) else line.translate(_BOXES) for line in lines]
    marks = [_OUTPUT_MARK.match(line) for line in lines]
    others = [line for line, mark in zip(lines, marks, strict=True) if line.strip() and not mark]
    if sum(map(bool, marks)) > max(len(others), 2) and all("(" in line for line in others):
        lines = [line[m.end() :] if m else "\n" for line, m in zip(lines, marks, strict=True)]
    text = "".join(lines)
    if _CUT_SHORT.search(text):
        raise InputError("The printout leaves out some rows or columns. Save the table as CSV.")
    if re.search(r"^(Name: .*, )?dtype: \w+$", text, re.M):
        raise InputError(
            "This is a printed pandas Series. Save it with to_csv, or pass it to Table."
        )
    if re.fullmatch(r"\s*(array\()?\[\s*\[[-+\d.,e\s\[\]]*\]\s*\]\)?\s*", text):
        return re.sub(r"[^-+\d.e\n]", " ", re.sub(r"\], *\[", "\n", text)).splitlines(True)
    # R numbers the sides of a matrix that has no labels: [,1] and [1,].
    if re.search(r"\[,1\] +\[,2\]|\[1,\] ", text):
        lines = [re.sub(r"\[,?(\d+),?\]", lambda m: m[1].rjust(len(m[0])), x) for x in lines]
    lines = [_PAIR.sub(r"\2\1\3", _EMPHASIS.sub(r"\1\3", line)) for line in lines]
    return _unwrapped(without_rules(["\n" if _COLUMN_TYPES.fullmatch(x) else x for x in lines]))


def _unwrapped(lines: list[str]) -> list[str]:
    """R prints a wide table in panels, each with the row labels again. Put them side by side."""
    places = [place for place, line in enumerate(lines) if line.strip()]
    filled = [lines[place].rstrip() for place in places]
    for height in (own for own in range(3, len(filled) // 2 + 1) if len(filled) % own == 0):
        panels = [filled[start : start + height] for start in range(0, len(filled), height)]
        alike = list(zip(*panels, strict=True))
        # A title is the same in every panel, and the header comes next.
        header, *body = [own for own in alike if len(set(own)) > 1] or [("",)]
        stub = _stub_width(header, body)
        if stub is None:
            continue
        joined = [own[0] + "".join(x[stub:] for x in own[1:] if len(set(own)) > 1) for own in alike]
        moved = dict(zip(places, joined, strict=False))
        return [moved.get(place, "") + "\n" for place in range(len(lines))]
    return lines


def _stub_width(header: tuple[str, ...], body: list[tuple[str, ...]]) -> int | None:
    """Where the labels end that all panels of a wrapped table share."""
    if len(body) < 2 or len(set(header)) < len(header):
        return None
    shared = min(len(commonprefix(own)) for own in body)  # noqa: RUF071
    width = max(len(re.sub(r" +\S*$", "", own[0][: shared + 1])) for own in body)
    cells = (cell for own in body for line in own for cell in line[width:].split())
    is_aligned = all(list(map(len, own)) == list(map(len, header)) for own in body)
    is_headed = len({line[:width] for line in header}) == 1 and not is_cell(
        header[0][:width].strip()
    )
    if not (
        0 < width <= shared
        and is_headed
        and is_aligned
        and all(is_cell(x) or x in EMPTY_CELL for x in cells)
    ):
        return None
    return width if all(line[width] == " " for own in (header, *body) for line in own) else None


def has_cells_between_bars(lines: list[str]) -> bool:
    """Whether bars only frame groups of cells, as in Stata."""
    fields = (field.split("  ") for line in lines if "|" in line for field in line.split("|")[1:])
    return sum(sum(is_cell(part.strip()) for part in parts) > 1 for parts in fields) > 1


def with_stub_apart(lines: list[str], separator: str) -> list[str]:
    """Part what SPSS and PSPP set in one box before the cells: a name, the labels and "Count"."""
    rows = [line.split(separator) for line in lines]
    width = Counter(len(row) for row in rows if len(row) > 2).most_common(1)
    table = [row for row in rows if width and len(row) == width[0][0]]
    place = int(separator == "|" and not any(row[0].strip() for row in table))
    stubs = [row[place] for row in table[1:] if row[place].strip()]
    if len(stubs) < 2:
        return lines
    starts = [{m.start() for m in re.finditer(r"(?<!\S)\S", stub)} for stub in stubs]
    cuts = [
        at
        for at in sorted(set.intersection(*starts) - {0})
        if all(STATISTIC.fullmatch(stub[at:].strip()) for stub in stubs)
    ][:1]
    first, *rest = (stub[: cuts[0]] if cuts else stub for stub in stubs)
    indent = max((len(stub) - len(stub.lstrip()) for stub in rest if stub.strip()), default=0)
    labels = [field.strip() for field in table[0]]
    if indent in starts[0] and first[indent:].strip() in labels and first.strip() not in labels:
        cuts.insert(0, indent)
    for row in table:
        # A longer text in the corner stays whole.
        own = [at if row[place][at - 1 : at] in ("", " ") else cuts[-1] for at in cuts]
        parts = zip([0, *own], [*own, None], strict=True)
        row[place] = separator.join(row[place][start:end] for start, end in parts)
    return [separator.join(row) for row in rows]
