"""Tables as R, Stata, SPSS, pandas and Markdown print them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from .fields import EMPTY_CELL, is_cell, is_missing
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


def without_rules(lines: list[str]) -> list[str]:
    """Lines that only draw a rule count as blank."""
    return ["\n" if len(x) < 1000 and _RULE.fullmatch(x.rstrip("\n")) else x for x in lines]


def plain_lines(lines: list[str]) -> list[str]:
    """Take away what a console or a document puts around a table. Every line keeps its place."""
    lines = ["\n" if _COMMAND.match(line) else line.translate(_BOXES) for line in lines]
    marks = [_OUTPUT_MARK.match(line) for line in lines]
    others = [line for line, mark in zip(lines, marks, strict=True) if line.strip() and not mark]
    if sum(map(bool, marks)) > max(len(others), 2) and all("(" in line for line in others):
        lines = [line[m.end() :] if m else "\n" for line, m in zip(lines, marks, strict=True)]
    text = "".join(lines)
    if re.fullmatch(r"\s*(array\()?\[\s*\[[-+\d.,e\s\[\]]*\]\s*\]\)?\s*", text):
        return re.sub(r"[^-+\d.e\n]", " ", re.sub(r"\], *\[", "\n", text)).splitlines(True)
    # R numbers the sides of a matrix that has no labels: [,1] and [1,].
    if re.search(r"\[,1\] +\[,2\]|\[1,\] ", text):
        lines = [re.sub(r"\[,?(\d+),?\]", lambda m: m[1].rjust(len(m[0])), x) for x in lines]
    return without_rules([_EMPHASIS.sub(r"\1\3", line) for line in lines])


def has_cells_between_bars(lines: list[str]) -> bool:
    """Whether bars only frame groups of cells, as in Stata."""
    fields = (field.split("  ") for line in lines if "|" in line for field in line.split("|")[1:])
    return sum(sum(is_cell(part.strip()) for part in parts) > 1 for parts in fields) > 1


class _Word(NamedTuple):
    start: int
    end: int
    text: str


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _words(line: str, width: Callable[[str], int]) -> list[_Word]:
    found = re.finditer(r"[^ |\n]+", line)
    return [_Word(width(line[: m.start()]), width(line[: m.end()]), m[0]) for m in found]


def by_alignment(lines: list[str]) -> tuple[list[str], str] | None:
    """Lines and their separator, for a cross-table whose cells end where their labels end.

    Spaces alone cannot tell two words of a label, or a thousands mark, from two fields.
    """
    if any("\t" in line for line in lines):
        return None
    # R gives a Japanese character two places, and pandas one.
    for width in (len,) if "".join(lines).isascii() else (_width, len):
        rows = [_words(line, width) for line in lines]
        ends = Counter(row[-1].end for row in rows if len(row) > 1 and _may_be_cell(row[-1].text))
        end = ends.most_common(1)[0][0] if ends else None
        full = [i for i, row in enumerate(rows) if row and row[-1].end == end and not _is_test(row)]
        for first in range(min(3, len(full) - 2)):
            header, body = full[first], [rows[i] for i in full[first + 1 :]]
            if (edges := _edges(rows[header], body)) is None:
                continue
            if not any("|" in line for line in lines) and _words_are_fields(rows[header], body):
                return lines, " "
            cut = [_cut(row, edges) if i >= header else None for i, row in enumerate(rows)]
            if None not in cut[header : full[-1]]:
                fields = (own or [_joined(row)] for row, own in zip(rows, cut, strict=True))
                return with_stub_apart(["\t".join(own) + "\n" for own in fields], "\t"), "\t"
    return None


def _may_be_cell(text: str) -> bool:
    return text in EMPTY_CELL or is_missing(text) or is_cell(text)


def _is_test(row: list[_Word]) -> bool:
    return any(word.text == "=" for word in row[1:])


def _joined(words: list[_Word]) -> str:
    """The words with the gaps that they had."""
    ends = [word.end for word in words]
    before = zip(words, [0, *ends], strict=False)
    return "".join(" " * (word.start - end) + word.text for word, end in before)


def _edges(header: list[_Word], body: list[list[_Word]]) -> list[int] | None:
    """Where the row labels and each column end."""
    shared = {word.end for word in header} & {word.end for row in body for word in row}
    words = [word for row in body for word in row]
    edges = sorted(e for e in shared if not any(word.start < e < word.end for word in words))
    # The first edges may run through the row labels, as in "grade 1".
    for first, edge in enumerate(edges):
        stubs = [_stub([word for word in row if word.end <= edge], edge) for row in body]
        trial = [max((own[-1].end for own in stubs if own), default=0), *edges[first:]]
        # The corner can be wider than the labels below it.
        trial[0] = next((w.end for w in header if w.start < trial[0] < w.end), trial[0])
        rows = [own for row in body if (own := _cut(row, trial))]
        labels = [row[0].strip() for row in rows if not STATISTIC.fullmatch(row[0].strip())]
        labels = labels if len(set(labels)) > 1 else [row[0].strip() for row in rows]
        distinct = len(set(filter(None, labels))) == len(list(filter(None, labels))) > 1
        fits = len(rows) == len(body) and len(trial) > 2 and trial[0] < trial[1]
        if fits and distinct and all(_may_be_cell(cell) for row in rows for cell in row[1:]):
            return trial
    return None


def _stub(words: list[_Word], edge: int) -> list[_Word]:
    """The words before the cell that ends at `edge`. Thousands stand apart from a label."""
    if not words or words[-1].end != edge:
        return words
    cell = re.search(r"(?<=  )\d{1,3}( \d{3})+$", _joined(words))
    return words[: -len(cell[0].split()) if cell and len(cell[0].split()) < len(words) else -1]


def _cut(row: list[_Word], edges: list[int]) -> list[str] | None:
    """The fields, or None if the row does not fit. The first keeps its indent."""
    fields = [
        [word for word in row if start <= word.start and word.end <= end]
        for start, end in zip([0, *edges], edges, strict=False)
    ]
    ragged = any(own and own[-1].end != end for own, end in zip(fields[1:], edges[1:], strict=True))
    if ragged or sum(map(len, fields)) < len(row):
        return None
    return [_joined(fields[0]), *(_joined(own).strip() for own in fields[1:])]


def _words_are_fields(header: list[_Word], body: list[list[_Word]]) -> bool:
    """Whether every word stands under a word of the header, so that spaces are enough."""
    return all(
        len(row) == len(body[0])
        and len(row) - len(header) in (0, 1)
        and all(
            a.end == b.end or a.start == b.start
            for a, b in zip(row[:0:-1], header[::-1], strict=False)
        )
        for row in body
    )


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
