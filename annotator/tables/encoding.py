"""Bytes in whatever encoding a program chose become UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from annotator.errors import InputError
from annotator.files import limits
from annotator.files.file import File
from annotator.files.spill import piece_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ZIP_MARK = b"PK\x03\x04"
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# Western text has an accent or two in a row, and few other signs. Else it is another code page.
_WESTERN = re.compile("[À-ÿŒœŠšŽž\xa0\u2018\u2019“”„«»–—…°²³µ€£§©®±·¿¡ºª½]{1,2}")


class Block(NamedTuple):
    data: bytes
    warnings: list[str]
    is_last: bool


def text_blocks(
    file: File, encoding: str | None, last_end: Callable[[bytes], int]
) -> Iterator[Block]:
    """A file as UTF-8, in at least one block. `last_end` finds where a block may end."""
    blocks = file.blocks(piece_bytes())
    held = next(blocks, b"")
    lines = 0
    if wide := _wide_encoding(held):
        texts = codecs.iterdecode(chain([held], blocks), wide, errors="ignore")
        blocks = (text.encode() for text in texts)
        held = b""
    for block in blocks:
        end = last_end(held)
        if not end and len(held) > limits.MAX_LINE_BYTES:
            end = len(held)  # passed on, to be refused as too long a line
        if end:
            yield Block(*to_utf8(held[:end], str(file), encoding, lines), is_last=False)
            if encoding:  # only its errors name a line, and counting takes time
                lines += held.count(b"\n", 0, end)
        held = held[end:] + block
    yield Block(*to_utf8(held, str(file), encoding, lines), is_last=True)


def to_utf8(
    data: bytes, source: str, encoding: str | None, lines_before: int = 0
) -> tuple[bytes, list[str]]:
    """The text as UTF-8 without a byte-order mark, and a warning if its code page was guessed."""
    if data.startswith(_ZIP_MARK):
        raise InputError(f"{source} is a zip, but a table is needed here. Give a CSV file.")
    if wide := _wide_encoding(data):
        return data.decode(wide, errors="ignore").encode(), []
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data, []
    text = data.decode(errors="surrogateescape")
    strays = set(_NOT_UTF8.findall(text))
    if not strays:
        return data, []
    if encoding:
        try:
            return data.decode(encoding).encode(), []
        except UnicodeDecodeError as error:
            line = lines_before + data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source}, line {line}: not {encoding} text. Check `encoding`."
            ) from None
    repair = "save it as UTF-8, or set `encoding` under [logs] in the config"
    if not all(_WESTERN.fullmatch(_western(stray)) for stray in strays):
        raise InputError(f"{source} is not UTF-8 and its encoding cannot be worked out: {repair}.")
    guess = (
        f"{source} is not UTF-8 and is read as Windows-1252. If its accents look wrong, {repair}."
    )
    # Dashes and degree signs are the same in the Windows code pages; letters are not.
    has_letters = any(character.isalpha() for stray in strays for character in _western(stray))
    repaired = _NOT_UTF8.sub(lambda match: _western(match[0]), text)
    return repaired.encode(), [guess] if has_letters else []


def head_text(data: bytes, encoding: str | None) -> str:
    """The start of a file, well enough decoded to recognise it."""
    if wide := _wide_encoding(data):
        return data.decode(wide, errors="ignore")
    text = data.removeprefix(codecs.BOM_UTF8).decode(errors="surrogateescape")
    if encoding and _NOT_UTF8.search(text[:-3]):  # the last character may be cut
        return data.decode(encoding, errors="replace")
    return _NOT_UTF8.sub(lambda match: _western(match[0]), text)


def _western(escaped: str) -> str:
    return escaped.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero that is every other byte of Latin text.
    even = data[0:200:2]
    odd = data[1:200:2]
    if odd.count(0) * 2 > len(odd) and not even.count(0):
        return "utf-16-le"
    if even.count(0) * 2 > len(even) and not odd.count(0):
        return "utf-16-be"
    return None
