"""Notes as a document's reader needs them: without the advice on which argument to give."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle

from .blocks import Block, Notes

_WORDS = {
    "levels": "the list of categories",
    "missing": "the missing values",
    "variables": "the choice of variables",
    "counts": "the counts",
    "weights": "the weights",
    "n": "the sample size",
    "rng|seed": "a seed",
    "method": "the method",
    "bounds": "its range",
    "n.resamples|resamples": "the number of resamples",
    "inversion.limit": "the limit on inversion",
    "within": "comparisons within one column",
    "layout|sheet|encoding|occasions?|id|response|skip.rows|skip.columns": "a reading option",
}
_ARGUMENT = re.compile(rf"`({'|'.join(_WORDS)})`|(?<!\S)--({'|'.join(_WORDS)})\b")
_FUNCTION = re.compile(
    r"\b(simulate_measure|fit_model|define_measure|joint_estimates|[a-z_]+_test)\b"
)
_MEASURE = re.compile(
    r"\b([a-z_]+_(symmetry|homogeneity)|cohens_kappa|net_shift|relative_position)\b"
)
_QUOTED = re.compile(r"""((?<!\w)'[^']*'(?!\w)|"[^"]*")""")
_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Za-z])")
# The parts of its text, each with whether it stands in quotes.
Sentence = list[tuple[str, bool]]


def for_readers(blocks: Iterable[Block]) -> list[Block]:
    return [
        replace(block, messages=[*map(_reworded, block.messages)])
        if isinstance(block, Notes)
        else block
        for block in blocks
    ]


def _reworded(message: str) -> str:
    """The first sentence says what happened, and always stays. Text in quotes is the user's."""
    first, *later = _sentences(message)
    kept = [first, *(sentence for sentence in later if not _is_advice(sentence))]
    return " ".join(
        "".join(part if is_quoted else _in_words(part) for part, is_quoted in sentence)
        for sentence in kept
    )


def _sentences(message: str) -> list[Sentence]:
    sentences: list[Sentence] = [[]]
    # Splitting at a captured pattern gives plain and quoted text in turn.
    for part, is_quoted in zip(_QUOTED.split(message), cycle((False, True))):
        first, *others = [part] if is_quoted else _BETWEEN_SENTENCES.split(part)
        sentences[-1].append((first, is_quoted))
        sentences += [[(other, False)] for other in others]
    return sentences


def _is_advice(sentence: Sentence) -> bool:
    """Whether it names an argument or a function."""
    text = " ".join(part for part, is_quoted in sentence if not is_quoted)
    return bool(_ARGUMENT.search(text) or _FUNCTION.search(text))


def _in_words(text: str) -> str:
    def argument_in_words(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        return next(words for pattern, words in _WORDS.items() if re.fullmatch(pattern, name))

    text = _ARGUMENT.sub(argument_in_words, text)
    return _MEASURE.sub(lambda match: match[0].replace("_", " "), text)
