"""Labels that a program or a person has spelled in two ways."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, permutations, product

from .._notes import Note, Question, listing, quoted
from .._types import Label
from .._wording import arg
from .axes import Axis, Order
from .data import TableData
from .labels import all_numeric, as_number, exact_key, loose_key, spelling

# In a word of this many letters, one wrong letter is a slip. A shorter word may be another word.
SHORTEST_WITH_SLIP, SHORTEST_ABBREVIATION = 5, 3
_MARKUP = re.compile(r"</?[a-z]+>|&nbsp;")
# Only this many unmatched labels of each variable are compared with the other's.
MOST_COMPARED = 20
# Among more labels than this, some are alike by chance.
MOST_WITH_SLIPS = 40
# A slip makes up no more than this share of the values.
MOST_SLIPS = 0.05
LEAST_SHARED_SUBJECTS = 5


def in_one_spelling(
    sides: list[list[Label | None]], levels: Sequence[Sequence[Label] | None]
) -> tuple[list[list[Label | None]], list[Note]]:
    """Give a cross-table's columns the labels of its rows, where R made its names from those."""
    if len(sides) != 2 or not any(isinstance(label, str) for label in sides[1]):
        return sides, []
    rows, columns = ([label for label in side if label is not None] for side in sides)
    taken = set(map(loose_key, rows)) | set(map(loose_key, levels[1] or ()))
    in_columns = set(map(loose_key, columns))
    changes: dict[Label | None, Label] = {
        name: row
        for name, row in zip(_r_names(rows), rows, strict=True)
        if name in columns and loose_key(name) not in taken and loose_key(row) not in in_columns
    }
    if not changes:
        return sides, []
    merged = listing(f"{label!r} as {row!r}" for label, row in changes.items())
    message = f"Column labels that a program had altered were matched to the rows: {merged}."
    respelled = [changes.get(label, label) for label in sides[1]]
    return [sides[0], respelled], [Note("labels_merged", message)]


def unless_right(cause: str, remedy: str) -> Question:
    return Question(
        f"{cause}. {remedy}. If the table is right, list its categories in {arg('levels')}."
    )


def spelling_questions(data: TableData) -> Iterator[Question]:
    """For two labels that may be one category. Value labels and the user's levels are not asked."""
    places = [
        place
        for place, axis in enumerate(data.variables)
        if axis.order is not Order.UNLABELLED and not (axis.vouched or axis.codes)
    ]
    yield from _numbers_in_two_spellings([data.axes[place] for place in places])
    if all(all_numeric(data.axes[place].levels) for place in places):
        return
    if len(data.variables) == 2 and not any(x.codes for x in data.variables) and data.cells.any():
        yield from _one_on_each_side(data)
    for first, second in _second_spellings(data, places):
        cause = f"The labels {quoted([first])} and {quoted([second])} may be one category"
        yield unless_right(cause, "If so, spell them alike")


def _numbers_in_two_spellings(axes: Sequence[Axis]) -> Iterator[Question]:
    """Variables are matched by value, so 1.1 in one and 1.10 in another would be one category."""
    firsts: dict[Label, Label] = {}
    for label in (level for axis in axes for level in axis.levels):
        first = firsts.setdefault(exact_key(label), label)
        if isinstance(label, str) and isinstance(first, str) and spelling(label) != spelling(first):
            yield Question(
                f"The variables have {quoted([first, label])}, which may be one category or two. "
                f"List the categories in {arg('levels')}: both to keep them apart, or one to "
                "count them together."
            )


def unmatched_places(data: TableData, side: int) -> list[int]:
    """The places of the labels that the other of two variables lacks."""
    theirs = set(map(loose_key, data.axes[1 - side].levels))
    return [i for i, label in enumerate(data.axes[side].levels) if loose_key(label) not in theirs]


def _one_on_each_side(data: TableData) -> Iterator[Question]:
    """A label that only the rows have, and one that only the columns have, may be one category."""
    rows, columns = data.variables
    only_rows, only_columns = unmatched_places(data, 0), unmatched_places(data, 1)
    if not (only_rows and only_columns) or len(only_rows) == len(rows):
        return
    data = data.summed_over_groups()
    cells, row_sums, column_sums = data.array, data.margin(0), data.margin(1)
    place = {loose_key(label): j for j, label in enumerate(columns.levels)}
    diagonal = [(i, place[x]) for i, x in enumerate(map(loose_key, rows.levels)) if x in place]
    most_stay = sum(cells[cell] for cell in diagonal) > sum(row_sums[i] for i, _ in diagonal) / 2
    for i, j in product(only_rows[:MOST_COMPARED], only_columns[:MOST_COMPARED]):
        first, second = rows.levels[i], columns.levels[j]
        # Where most subjects stay, two labels that hold each other's subjects act as one.
        hold_each_other = (
            cells[i, j] >= LEAST_SHARED_SUBJECTS
            and cells[i, j] > max(row_sums[i], column_sums[j]) / 2
        )
        are_numbers = as_number(first) is not None and as_number(second) is not None
        # One shared label says little, unless the other two stand in the same place.
        act_as_one = most_stay and hold_each_other and (len(diagonal) > 1 or i == j)
        if are_alike(first, second) or (act_as_one and not are_numbers):
            cause = (
                f"Only {rows.name!r} has {quoted([first])}, and only {columns.name!r} has "
                f"{quoted([second])}, so these may be one category"
            )
            yield unless_right(cause, "If so, spell them alike")
            return


def _second_spellings(data: TableData, places: list[int]) -> Iterator[tuple[Label, Label]]:
    """Alike labels can be two categories, as Iceland and Ireland are. So there must be more signs.

    One of them is rare, or some variable lacks it, or every label has its abbreviation.
    """
    uses, variables = Counter[Label](), Counter[Label]()
    labels: dict[Label, Label] = {}
    for place in places:
        for label, count in zip(
            data.axes[place].levels, data.head_counts().margin(place), strict=True
        ):
            if as_number(label) is None and count > 0:
                key = loose_key(label)
                labels.setdefault(key, label)
                uses[key] += count
                variables[key] += 1
    firsts: dict[str, Label] = {}
    for label in labels.values():
        bare = _bare(_MARKUP.sub("", str(label)))
        if len(bare) >= SHORTEST_ABBREVIATION and firsts.setdefault(bare, label) != label:
            yield firsts[bare], label
    if len(labels) > MOST_WITH_SLIPS:
        return

    def is_odd(key: Label, usual: Label) -> bool:
        is_rare = uses[key] <= MOST_SLIPS * sum(uses.values()) and uses[key] < uses[usual] / 3
        return is_rare or variables[key] < variables[usual]

    shortened = []
    for key, other in permutations(labels, 2):
        label, usual = labels[key], labels[other]
        if _abbreviates(label, usual):
            shortened.append((key, other))
            if is_odd(key, other) or str(label).endswith("."):
                yield label, usual
        elif is_odd(key, other) and _is_slip(label, usual):
            yield label, usual
    if len(shortened) > 1 and 2 * len(shortened) == len(labels) == len({*chain(*shortened)}):
        yield labels[shortened[0][0]], labels[shortened[0][1]]


def _abbreviates(label: Label, other: Label) -> bool:
    """As Y does yes. A does not AB or AAA, nor I III, nor "mild" "mild to moderate"."""
    short, long = _bare(label), _bare(other)
    are_words = long.isalpha() and len(str(label).split()) == len(str(other).split())
    is_shorter = 0 < len(short) <= len(long) - 2 and (len(short) <= 3 or str(label).endswith("."))
    is_word = len(set(long)) > 2 and not re.search(r"[-/]", str(other))
    return are_words and is_shorter and is_word and long.startswith(short) and short != "no"


def _r_names(labels: Sequence[Label]) -> list[str]:
    """What R's `make.names(unique = TRUE)` makes of labels, as in `read.csv` and `data.frame`."""
    names, seen = [], Counter[str]()
    for text in map(str, labels):
        name = re.sub(r"[^\w.]", ".", text)
        if not re.match(r"[^\W\d_]|\.(?!\d)", text):
            name = f"X{name}"
        if name in ("TRUE", "FALSE", "NA", "NULL", "Inf", "NaN"):
            name = f"{name}."
        names.append(f"{name}.{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return names


def are_alike(first: Label, second: Label) -> bool:
    """Whether two labels differ only by marks, accents, a slip of one letter, or a shortening."""
    if as_number(first) is not None and as_number(second) is not None:
        return exact_key(first) == exact_key(second)
    short, long = sorted(map(_bare, (first, second)), key=len)
    if len(short) < SHORTEST_ABBREVIATION or short == long or _differ_in_number(first, second):
        return bool(short) and short == long
    have_as_many_words = len(str(first).split()) == len(str(second).split())
    return _is_slip(first, second) or (long.startswith(short) and have_as_many_words)


def _is_slip(first: Label, second: Label) -> bool:
    """One letter is wrong, missing or out of place. A letter that stands alone may be a grade."""
    short, long = sorted(map(_bare, (first, second)), key=len)
    if len(short) < SHORTEST_WITH_SLIP or short[0] != long[0] or _differ_in_number(first, second):
        return False
    blocks = difflib.SequenceMatcher(None, short, long).get_matching_blocks()
    is_close = sum(size for *_, size in blocks) >= len(long) - 1
    ends_in_word = all(len(str(label).split()[-1]) > 2 for label in (first, second))
    return is_close and (short[-2:] == long[-2:] or (ends_in_word and long[-1].isalpha()))


def _differ_in_number(first: Label, second: Label) -> bool:
    """Roman numerals, too, differ by one letter and are other categories."""
    numbers = [re.findall(r"\d+|\b[IVX]+[a-cA-C]?$", str(label)) for label in (first, second)]
    return numbers[0] != numbers[1]


def _bare(label: Label) -> str:
    """The letters and digits, and the signs that tell one category from another."""
    text = "".join(c for c in str(label) if unicodedata.category(c) not in ("No", "Lm"))
    text = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(c for c in text if c.isalnum() or c in "<>≤≥+")
    return f"{bare}-" if text.endswith("-") else bare
