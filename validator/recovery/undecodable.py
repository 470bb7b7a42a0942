"""Bytes that are not valid in the file's encoding. They are one fault, however many there are."""

import re

from foliavalidator.recovery.faults import Fault

_BAD_BYTE = re.compile("[\udc00-\udcff]")


def without_bad_bytes(text: str, codec: str) -> tuple[str, Fault | None]:
    """The text with a guess for each such byte, so that its offsets stay."""
    if (first := _BAD_BYTE.search(text)) is None:
        return text, None
    text = text.translate({0xDC00 + byte: _guess(byte, codec) for byte in range(256)})
    byte, guess = ord(first[0]) & 0xFF, text[first.start()]
    message = f"byte 0x{byte:02X} is not valid in the file's encoding, {codec.upper()}"
    advice = "save the file again as UTF-8, or declare the encoding that it really has"
    if guess != "\ufffd" and guess.isprintable():
        message += f'; it may be "{guess}" in Latin-1 or Windows-1252'
        advice = 'save the file as UTF-8, or declare encoding="ISO-8859-1" if that is what it is'
    topic = "the file is not in the encoding that it declares"
    return text, Fault(*first.span(), message, advice, [], topic=topic)


def _guess(byte: int, codec: str) -> str:
    return (
        bytes([byte]).decode("cp1252", "replace") if codec == "utf-8" and byte > 127 else "\ufffd"
    )
