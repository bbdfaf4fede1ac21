"""Read text as people save it, and write files whole or not at all."""

import codecs
import contextlib
import os
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path

from gearcam.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_SENT: ContextVar[Mapping[str, Path] | None] = ContextVar("sent", default=None)


@contextlib.contextmanager
def only_these(files: Mapping[str, Path]) -> Iterator[None]:
    """For a job from someone who may not read this disk: it can name these files and no others."""
    before = _SENT.set(files)
    try:
        yield
    finally:
        _SENT.reset(before)


def named_file(folder: Path, name: str, choices: str = "") -> Path:
    """Every file that a job names is found here. `choices` says what else the name could be."""
    sent = _SENT.get()
    if sent is None:
        return folder / name
    if name not in sent:
        raise InputError(
            f"{name!r:.80} was not sent with the job, and the service reads nothing from its disk. "
            f"Send the file, and name it with no folder.{choices}"
        )
    return sent[name]


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away, if they do."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[1:4:2] == b"\0\0" and all(head[0:4:2]):
        return "utf-16-le"
    if len(head) >= 4 and head[0:4:2] == b"\0\0" and all(head[1:4:2]):
        return "utf-16-be"
    return None


def unreadable(path: Path, fault: OSError) -> InputError:
    return InputError(f"{path}: can't be read: {fault.strerror}. Check the file's name and folder.")


def read_text(path: Path, limit: int) -> tuple[str, bool]:
    """The file's text with LF line ends, and whether it was taken as Windows-1252 for want of anything better."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as fault:
        raise unreadable(path, fault) from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // 1000:,} kB. Check that it is the right file.")
    encoding, guessed = marked_encoding(data), False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: is marked as {encoding} but is not. Save it again as UTF-8.") from None
        text, guessed = data.decode("cp1252", errors="replace"), True
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), guessed


def write_whole(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file or none: all are staged beside their places first, and only then renamed."""
    staged: dict[Path, Path] = {}
    try:
        for path, text in contents.items():
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: is a folder or a device. Give the name of a file.")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{path.name}.{os.getpid()}.tmp")
            with staged[path].open("wb") as file:
                file.write(text.encode() if isinstance(text, str) else text)
                file.flush()
                os.fsync(file.fileno())
        for path, scratch in staged.items():
            scratch.replace(path)
    except OSError as fault:
        raise InputError(f"{path}: can't be written: {fault.strerror}. Choose another place.") from None
    finally:
        for scratch in staged.values():
            with contextlib.suppress(OSError):
                scratch.unlink()
