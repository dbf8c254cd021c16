"""Write docs/notes.md from the declarations: python scripts/write_notes.py"""

from pathlib import Path

from pysymmeasure._note_codes import CODES, Topic

PAGE = Path(__file__).resolve().parent.parent / "docs" / "notes.md"
OPENING = """# Notes

A note has a stable `code` for programs, a `message` for people, and a `severity`.

| Severity | Meaning |
|---|---|
| info | It says what was done |
| caution | It says what was done, and that bears on how the numbers are read. A summary shows it |
| unreliable | The interval or p-value that carries it has not been shown to hold |

Intervals, comparisons, contrasts, regions, tests, fits and sample sizes have `reliable`, which is
false just when one of their notes is of the last kind. A summary marks such a number with †.
"""
REMARKS = {
    Topic.CHANGE: "Each is also a `DataWarning`, and a warning in R.",
    Topic.DATA: "In R, a caution is also a warning.",
    Topic.STANDARD_ERROR: "These stand on an estimate, and on its Wald interval. They do not bear "
    "on\nits score or inversion interval.",
}


def page() -> str:
    parts = [OPENING]
    for topic in Topic:
        parts.append(f"## {topic.value}\n")
        if topic in REMARKS:
            parts.append(f"{REMARKS[topic]}\n")
        rows = [
            f"| `{code}` | {x.severity} | {x.meaning} |\n"
            for code, x in CODES.items()
            if x.topic is topic
        ]
        parts.append("".join(["| Code | Severity | Meaning |\n|---|---|---|\n", *rows]))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
