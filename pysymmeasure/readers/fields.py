"""What the text of one field stands for."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from .._errors import InputError
from ..tables.totals import is_total_label
from .numbers import is_number

EMPTY_CELL = frozenset({"", ".", "-", "–", "—"})
# Stands, with the cell's name, for a formula whose value the workbook does not hold.
UNCALCULATED = "\x01"
# The words are spelled as pandas takes them, since NAN and Na can be names. "None" is a category.
_MISSING = re.compile(
    r"|\.|(?-i:NA|N/A|n/a|-?NaN|-?nan|<NA>|NULL|null|\.[a-zA-Z_])"
    # The label that a pivot table gives to an empty value, in several languages.
    r"|\((blank|empty|leer|vide|leeg|vuoto|en blanco|em branco|vazio|tom|puste"
    r"|пусто|空白|비어 있음)\)"
    # Errors of spreadsheets, in any language, and what Excel exports of too narrow a column.
    r"|#[¡¿]?[^\W\d][\w/.]*[!?]|#(n/[adb]|n\.a\.|nv|н/д|getting_data)|err:5\d\d|####+",
    re.I,
)
_SHARE = r"[<≤]?[\d.,]+ ?%?"
# A count and its percentage, in either order.
PAIR = re.compile(rf"(\d[\d.,'’\s]*?(?: ?%)?) ?[(\[] *({_SHARE}) *[)\]]")
RATE = re.compile(rf"[<≤]?[\d.,]+ ?%|[(\[] *-?{_SHARE} *[)\]]")
_COUNT = r"n|no\.|count|freq(uency|\.)?|number|observed|anzahl|effectif|recuento|度数|計数|计数"
# What a cross-table's row or column holds, where a category has several.
STATISTIC = re.compile(
    rf"(?P<count>{_COUNT})|\(?%.*|.*(%\)?|percent(age)?|pct)|(expected|erwartete|期待).*"
    r"|.*resid(ual)?\.?",
    re.I,
)
# The words that start a row of totals or other statistics under a list of subjects.
SUBTOTAL = re.compile(r"(sub-?total|grand total|小計)[.:]?", re.I)
EXTREME = re.compile(r"(min(imum)?|max(imum)?|mode)[.:]?", re.I)
_SUMMARY = re.compile(
    r"(mean|average|avg|median|s\.?d|std|st\.? ?dev|n|count|all|missing|valid|mittelwert|moyenne"
    r"|media|平均値?|среднее)[.:]?",
    re.I,
)
REMARK = re.compile(
    r"#+ |[*†‡]+ ?\w|(?:notes?|sources?|data|table [\w.]+?) ?[:.]|table \d|n ?= ?\d", re.I
)
_DIGIT = re.compile(r"\d")
_WHOLE = re.compile(r"-?\d+(\.0+)?")


def is_remark(*fields: str) -> bool:
    """Whether a line starts as a comment, a caption or a footnote does."""
    return REMARK.match(" ".join(fields)) is not None


def is_summary_word(text: str) -> bool:
    if _DIGIT.search(text):
        return False
    return any(words.fullmatch(text) for words in (SUBTOTAL, EXTREME, _SUMMARY)) or is_total_label(
        text
    )


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def is_cell(text: str) -> bool:
    """Whether a cross-table may have this among its numbers."""
    if is_number(text) or text.startswith(UNCALCULATED):
        return True
    return bool(PAIR.fullmatch(text) or RATE.fullmatch(text))


def categories(texts: Sequence[str], levels: Any, separator: str | None) -> list[str | None]:
    """One variable's fields as labels: None for a missing value, 1,5 as 1.5, and 1.0 as 1."""
    check_calculated(texts)
    listed = set(levels or ())
    labels = [text if text in listed else _category(text, separator) for text in texts]
    if all(_WHOLE.fullmatch(label) for label in labels if label and is_number(label)):
        return [
            x.partition(".")[0] if x and x not in listed and _WHOLE.fullmatch(x) else x
            for x in labels
        ]
    return labels


def _category(text: str, separator: str | None) -> str | None:
    if separator not in (None, ",") and text.count(",") == 1 and is_number(text):
        return text.replace(",", ".")
    return None if is_missing(text) else text


def check_calculated(texts: Iterable[str]) -> None:
    for text in texts:
        if text.startswith(UNCALCULATED):
            raise InputError(
                f"The cell {text[1:]} has a formula, but no stored value. Open the workbook in a "
                "spreadsheet program, let it calculate, and save it."
            )


def are_row_numbers(texts: list[str]) -> bool:
    """Whether they count up from 0 or 1, as pandas and R number a frame's rows."""
    return any(texts == [str(i + start) for i in range(len(texts))] for start in (0, 1))
