"""Where a text's rows end, and whether its last one is whole."""

import re

from annotator.errors import InputError
from annotator.files import limits
from annotator.files.file import File
from annotator.tables.layout import Layout, split_line
from annotator.tables.table import CUT_OFF

SAMPLED_LINES = 20
_MOST_LINES_IN_CELL = 200


def check_line_length(file: File, data: bytes) -> None:
    """Hop from one line end to the last within reach, so that most bytes are never looked at."""
    position = 0
    while len(data) - position > limits.MAX_LINE_BYTES:
        position = _after_last_line(data, position, position + limits.MAX_LINE_BYTES + 1)
        if not position:
            raise InputError(
                f"{file} has a line of more than {limits.MAX_LINE_BYTES:,} bytes, the limit. "
                "Is it a table?"
            )


def last_row_end(data: bytes) -> int:
    """The last line end outside quotes; 0 if there is none yet. A stray quote cannot defer it."""
    last = end = _after_last_line(data, 0, len(data))
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    for _ in range(_MOST_LINES_IN_CELL):
        if not quotes % 2:
            return end
        earlier = _after_last_line(data, 0, end - 1)
        quotes -= data.count(b'"', earlier, end)
        end = earlier
    return last


def _after_last_line(data: bytes, start: int, end: int) -> int:
    return data.rfind(b"\n", start, end) + 1 or data.rfind(b"\r", start, end) + 1


def broken_end(tail: bytes, layout: Layout) -> tuple[int, list[str]]:
    """How many of a file's last bytes are no row, and why.

    A phone that dies while writing leaves a last line with too few fields, or zero bytes.
    """
    content = tail.rstrip(b"\0\x1a")
    padding = len(tail) - len(content)
    lines = content.splitlines()
    if content.endswith((b"\n", b"\r")) or len(lines) < 2 or not lines[-1].strip():
        return padding, []
    before, last = (
        split_line(line.decode(errors="ignore"), layout.delimiter) for line in lines[-2:]
    )
    if _has_open_quote(lines[-2]):  # the last line is the rest of a cell
        return padding, []
    too_few = len(last) < min(len(before), len(layout.first_row))
    if too_few or _has_open_quote(lines[-1]) or _last_number_is_cut(lines[1:], layout):
        return padding + len(lines[-1]), [CUT_OFF]
    return padding, []


def _has_open_quote(line: bytes) -> bool:
    return line.count(b'"') % 2 == 1


def _last_number_is_cut(lines: list[bytes], layout: Layout) -> bool:
    """Whether the last number has far fewer digits than any that ended a line before it."""
    *earlier, last = (
        line.rpartition(layout.delimiter.encode())[2].strip(b" -") for line in lines or [b""]
    )
    if len(earlier) < SAMPLED_LINES or not re.fullmatch(rb"[\d.,]*", last):
        return False
    return len(last) + 1 < min(map(len, earlier))
