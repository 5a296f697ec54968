"""The entries of a JSON file's long lists, read a block of the file at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from annotator.audit import Audit
from annotator.errors import InputError
from annotator.files import limits
from annotator.files.file import File
from annotator.tables.encoding import text_blocks

_BETWEEN = re.compile(r"[\s,:]*")
_PUNCTUATION = re.compile(r"[,:\]}]")


class _CutOffError(Exception):
    """The file ends before its last bracket."""


def list_entries(file: File, audit: Audit, encoding: str | None) -> Iterator[tuple[str, Any]]:
    """Each entry with the name of its list.

    The file is one list, whose name is empty, or an object, whose other values are passed over.
    """
    text = _Text(file, audit, encoding)
    try:
        if text.takes("["):
            yield from text.rest_of_list("")
        elif text.takes("{"):
            while not text.takes("}"):
                name = str(text.value())
                if text.takes("["):
                    yield from text.rest_of_list(name)
                else:
                    text.value()
        if text.has_more():
            raise InputError(f"{file} is not valid JSON: it goes on past its end. Export it again.")
    except _CutOffError:
        audit.warn(
            "files", f"{file} lacks its closing bracket. It is read up to its last whole row."
        )


class _Text:
    """A place in the file. Only the block around it is in memory."""

    def __init__(self, file: File, audit: Audit, encoding: str | None) -> None:
        self._file = file
        self._audit = audit
        self._blocks = text_blocks(file, encoding, lambda data: data.rfind(b"}") + 1)
        self._decode = json.JSONDecoder().raw_decode
        self._held = ""
        self._at = 0
        self._entries = 0

    def has_more(self) -> bool:
        """Moves on to the next value or bracket."""
        while gap := _BETWEEN.match(self._held, self._at):
            self._at = gap.end()
            if self._at < len(self._held) or not self._read_on():
                break
        return self._at < len(self._held)

    def takes(self, bracket: str) -> bool:
        """Moves past the bracket if it comes next."""
        if not self.has_more():
            raise _CutOffError
        if found := self._held[self._at] == bracket:
            self._at += 1
        return found

    def rest_of_list(self, name: str) -> Iterator[tuple[str, Any]]:
        while not self.takes("]"):
            yield name, self.value()
            self._entries += 1

    def value(self) -> Any:
        while True:
            try:
                value, end = self._decode(self._held, self._at)
            except json.JSONDecodeError as error:
                if not _is_unfinished(error):
                    raise self._invalid(error.msg) from None
                self._check_length(len(self._held))
                if not self._read_on():
                    raise _CutOffError from None
            except RecursionError:
                raise self._invalid("too many levels of nesting") from None
            except ValueError:
                raise self._invalid("a number with too many digits") from None
            else:
                self._check_length(end)
                self._at = end
                return value

    def _read_on(self) -> bool:
        if (block := next(self._blocks, None)) is None:
            return False
        for warning in block.warnings:
            self._audit.warn("files", warning)
        self._held = self._held[self._at :] + block.data.decode(errors="replace")
        self._at = 0
        return True

    def _check_length(self, end: int) -> None:
        if end - self._at > limits.MAX_JSON_ENTRY_BYTES:
            raise InputError(
                f"{self._file}: entry {self._entries + 1:,} is longer than "
                f"{limits.MAX_JSON_ENTRY_BYTES:,} bytes, the limit. Export it again."
            )

    def _invalid(self, cause: str) -> InputError:
        return InputError(
            f"{self._file} is not valid JSON: {cause} in entry {self._entries + 1:,}. "
            "Export it again."
        )


def _is_unfinished(error: json.JSONDecodeError) -> bool:
    """Whether the text simply stops, so that more of it could mend the fault."""
    in_a_string = error.msg.startswith("Unterminated string")
    return in_a_string or not _PUNCTUATION.search(error.doc, error.pos)
