"""The encoding of a text file."""

import codecs
import re

from .._errors import InputError
from .._notes import Note, shortened
from .._optional import require
from .._quiet import ignoring
from .._wording import arg
from ..tables.totals import is_total_label
from .source import Source

WESTERN = "Windows-1252"
USUAL = {"cp1252": WESTERN, "cp932": "CP932", "gb18030": "GBK", "cp1251": "Windows-1251"}
SAMPLE_BYTES = 65_536
# A table has too few words for chardet alone, so each of these first rules out what is not made of
# its everyday characters: kana and common kanji, common hanzi, or Cyrillic words.
_EVERYDAY = {
    "cp932": rb"[\x81-\x9f\xe0-\xea][\x40-\xfc]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp1251": rb"(?:[\xc0-\xdf\xa8]++|[\xc0-\xdf\xa8]?[\xe0-\xff\xb3\xb8\xba\xbf]++)(?![\xc0-\xff])"
    rb"|[\x96\x97](?![@-~\xa1-\xbf])|[\xa0\xab\xb9\xbb]",
}
# chardet may prefer one of these, with this confidence or more.
_OTHERS, LEAST_CONFIDENCE = ("cp949", "big5hkscs", "euc_jis_2004", "cp1253", "koi8-r"), 0.15
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
# In Western text, an accented letter or a sign stands among plain letters or alone.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])|[\x81\x8d\x8f\x90\x9d]"
    rb"|(?<![A-Za-z0-9])[\x82-\x8c\x92\x94-\x9f][@-{\x80-\xff]"
)


def first_choice(source: Source, given: str | None) -> str:
    """The encoding that the user or the file declares, or else UTF-8."""
    start = source.start
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if given:
        try:
            "".encode(given)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"Unknown {arg('encoding')} {given!r}.") from None
        if marked or codecs.lookup(given).name != "utf-16":
            return given
    if marked is None and (given or start.count(0) > len(start) // 5):
        return "UTF-16-BE" if start[::2].count(0) > start[1::2].count(0) else "UTF-16-LE"
    return marked or "UTF-8"


def guess(source: Source) -> tuple[str, list[Note]]:
    """The name of the encoding of a file that is not UTF-8, and a note unless it is Western."""
    sample = _unusual_lines(source)
    if not sample or re.search(rb"[\x00-\x08\x0e-\x19]", sample):
        raise not_text()
    readings = {name: text for name in USUAL if (text := _decoded(sample, name)) is not None}
    # The word for a total can be all that there is, and is too short for a detector.
    with_totals = [name for name, text in readings.items() if _foreign_totals(text)]
    if len(with_totals) == 1:
        codec = with_totals[0]
    elif "cp1252" in readings and not _NOT_WESTERN.search(sample):
        codec = "cp1252"
    else:
        codec = _detected(sample, [name for name in _EVERYDAY if name in readings])
    name = USUAL.get(codec, codec)
    word = re.search(r"[^\x00-\x7f]+", _decoded(sample, codec) or "")
    if word is None:
        raise not_text()
    message = (
        f"The text was read as {name}, which gives {shortened(word[0], 20)!r}. If that is "
        f"garbled, give the {arg('encoding')}."
    )
    return name, [] if name == WESTERN else [Note("encoding_guessed", message)]


def codec_of(name: str) -> str:
    """GB 18030 extends GBK."""
    return "gb18030" if name == "GBK" else name


def not_text() -> InputError:
    return InputError(
        "The file is not text in a usual encoding, nor an Excel, Stata, SPSS, SAS or Parquet file. "
        f"Save it as CSV in UTF-8, or give its {arg('encoding')}."
    )


def _unusual_lines(source: Source) -> bytes:
    lines: dict[bytes, None] = {}
    size = 0
    with source.open() as stream:
        while size < SAMPLE_BYTES and (piece := stream.read(SAMPLE_BYTES) + stream.readline()):
            if not piece.isascii():
                lines |= dict.fromkeys(line for line in piece.splitlines() if not line.isascii())
                size += len(piece)
    return b"\n".join(lines)


def _decoded(sample: bytes, codec: str) -> str | None:
    try:
        return sample.decode(codec)
    except (UnicodeError, LookupError):
        return None


def _foreign_totals(text: str) -> bool:
    words = {word.strip() for word in re.split(r'[,;|\t\n"]|  +| (?=\d)|(?<=\d) ', text)}
    return any(is_total_label(word) for word in words if not word.isascii())


def _detected(sample: bytes, possible: list[str]) -> str:
    chardet = require("chardet", f"Reading this file without its {arg('encoding')}")
    words = b" ".join(x for x in re.split(rb"[,;\t\n\d]+", sample) if not x.isascii())

    def confidence(codec: str) -> float:
        with ignoring(Warning):
            found = chardet.detect(words, include_encodings=[codec], no_match_encoding=codec)
        return float(found["confidence"]) if found["encoding"] else 0

    def share_of_odd(codec: str) -> float:
        return _high_bytes(re.sub(_EVERYDAY[codec], b"", words)) / _high_bytes(words)

    usual = {codec: confidence(codec) for codec in possible if share_of_odd(codec) < 0.1}
    least = max([LEAST_CONFIDENCE, *(2 * own for own in usual.values())])
    others = {codec: confidence(codec) for codec in _OTHERS if _decoded(sample, codec)}
    found = {codec: own for codec, own in others.items() if own > least} or usual
    if not found and _decoded(sample, "cp1252") and 2 * _high_bytes(words) < len(words):
        return "cp1252"
    if not found:
        raise InputError(
            f"The file is not UTF-8, and has too little text to tell its {arg('encoding')}. Give "
            f"that, such as {', '.join(USUAL)}, or save the file as UTF-8."
        )
    return max(found, key=found.__getitem__)


def _high_bytes(text: bytes) -> int:
    return len(text.translate(None, bytes(range(128))))
