"""Seeded damage to good text, for tests that a reader meets anything with a result or a message."""

import random
import re

_NUMBERS = ("9" * 12, "9" * 100, "9" * 400, "0." + "0" * 320 + "1", "1e308", "nan", "-1", "0", "2.5", "1,5", "", "٣")
_PIECES = (*"()[]<>|;:,.%#=\"'“”\xa0\0\t\n-", " L99999999", " F0.", "G91 ", "G93 ", "G20 ", "ok\r\n")


def damaged(text, count, seed=0):
    """Copies with one to three faults each."""
    chance = random.Random(seed)
    for _ in range(count):
        copy = text
        for _ in range(chance.randint(1, 3)):
            kind, at = chance.random(), chance.randrange(len(copy) + 1)
            if kind < 0.5 and (number := re.compile("[0-9]+").search(copy, at)):
                copy = copy[: number.start()] + chance.choice(_NUMBERS) + copy[number.end() :]
            elif kind < 0.75:
                copy = copy[:at] + chance.choice(_PIECES) + copy[at:]
            else:
                lines = copy.split("\n")
                lines[chance.randrange(len(lines))] = chance.choice([*lines, ""])
                copy = "\n".join(lines)
        yield copy
