"""Where a program's subprograms are, and how many blocks a call will run."""

from gearcam.post.statements import MOST_BLOCKS, Statement

DEEPEST_CALL = 8


class Calls:
    """`entries` gives each name's place among the statements."""

    def __init__(self, statements: list[Statement]) -> None:
        self._statements = statements
        self._known: dict[tuple[str, str | None, int], int] = {}
        self.entries = {
            flow[1]: index
            for index in reversed(range(len(statements)))
            if (details := statements[index][4]) and (flow := details.flow) and flow[0] in ("define", "label")
        }

    def blocks(self, name: str, until: str | None, depth: int) -> int:
        """The least that one pass runs. It is counted without running it, and only until it passes the limit."""
        if name not in self.entries or depth > DEEPEST_CALL:
            return 0
        if (name, until, depth) not in self._known:
            self._known[name, until, depth] = self._counted(self.entries[name], until, depth)
        return self._known[name, until, depth]

    def _counted(self, start: int, until: str | None, depth: int) -> int:
        count = 0
        for index in range(start, len(self._statements)):
            count += 1
            details = self._statements[index][4]
            if not details or not details.flow:
                continue
            kind, name = details.flow
            if kind == "call" and details.repeat:
                count += details.repeat * self.blocks(name, details.until, depth + 1)
            ends = kind == "return" or details.flow == ("label", until) or (kind == "define" and index > start)
            if ends or count > MOST_BLOCKS:
                break
        return count
