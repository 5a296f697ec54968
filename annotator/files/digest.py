"""A mark by which to tell whether a text file has been edited."""

import hashlib


def digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
