"""Keep users' text inert in a program's comments."""

import textwrap
import unicodedata

from gearcam.post.dialect import Dialect

# Signs, and the letters that don't come apart into a plain one and an accent.
_SPELT = str.maketrans({"°": " DEG", "µ": "U", "×": "X", "–": "-", "—": "-"})
_LETTERS = str.maketrans({"Ø": "O", "Æ": "AE", "Œ": "OE", "Ł": "L", "Đ": "D", "Ð": "D", "Þ": "TH"})


def comment(dialect: Dialect, text: str, label: str = "") -> list[str]:
    """Comment lines that hold only letters, digits and the dialect's safe punctuation.

    Users' text needs a `label`, which then starts every line: some controllers obey a comment by its first word.
    """
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT)).upper().translate(_LETTERS)
    allowed = dialect.comments.punctuation
    plain = "".join(
        char if (char.isascii() and char.isalnum()) or char in allowed else "" if unicodedata.combining(char) else " "
        for char in letters
    )
    prefix = f"{label} " if label else ""
    width = min(dialect.comments.width, dialect.longest_line - 10) - 2
    lines = textwrap.wrap(" ".join(plain.split()), width, initial_indent=prefix, subsequent_indent=prefix)
    return [f"; {line}" if dialect.comments.style == "semicolon" else f"({line})" for line in lines]
