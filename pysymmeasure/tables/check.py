"""The last step of every table's way in, whatever its source.

1. A source becomes labels and numbers: crossed.py, records.py, long_form.py, or readers/.
2. Where that takes a guess which could change a number, the guess travels as a Question.
3. `checked` settles the order, asks the first question, and warns of what was changed.

A doubt that only some results depend on waits until one is wanted: see order.py and spacing.py.
"""

from collections.abc import Iterator
from dataclasses import replace

from .._errors import InputError
from .._notes import Question, warn_of_changes
from .absent import with_missing_settled
from .data import TableData
from .missing import missing_questions
from .order import in_order
from .signs import line_questions, scale_questions, share_questions
from .spellings import spelling_questions


def checked(
    data: TableData, ordered: object = None, *, as_found: bool = False, is_crossed: bool = False
) -> TableData:
    """`is_crossed` is the user's word that this is the cross-table that they mean.

    With `as_found`, every guess stands. That is for numbers that were computed before, and which
    show by themselves whether the table is the one that was meant.
    """
    data = in_order(replace(data, as_found=as_found), ordered)
    data = with_missing_settled(data)
    if not as_found and (question := next(_questions(data, is_crossed), None)):
        raise InputError(question.message)
    data = replace(data, notes=tuple(x for x in data.notes if not isinstance(x, Question)))
    warn_of_changes(data.notes)
    return data


def _questions(data: TableData, is_crossed: bool) -> Iterator[Question]:
    """A cause comes before the signs that it would also leave."""
    yield from (note for note in data.notes if isinstance(note, Question))
    yield from missing_questions(data.variables)
    yield from line_questions(data)
    yield from spelling_questions(data)
    yield from scale_questions(data, is_crossed)
    yield from share_questions(data)
