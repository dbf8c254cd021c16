"""Text that the console can show, whatever its code page."""

import sys
import unicodedata

_PLAIN = {
    "²": "^2",
    "×": "x",
    "−": "-",
    "–": "-",
    "—": "-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "∞": "inf",
    "†": "+",
}


def for_console(text: str) -> str:
    """Spell out the characters that standard output has no code for, so that `print` works."""
    encoding = getattr(sys.stdout, "encoding", None)
    if not isinstance(encoding, str) or text.isascii() or _can_encode(text, encoding):
        return text
    return "".join(c if _can_encode(c, encoding) else _spelled(c) for c in text)


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeError:
        return False
    except LookupError:
        pass
    return True


def _spelled(character: str) -> str:
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", name]:
            name = name.lower().replace("lamda", "lambda")
            return name.capitalize() if case == "CAPITAL" else name
    return _PLAIN.get(character) or character.encode("ascii", "backslashreplace").decode()
