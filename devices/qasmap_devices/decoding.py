"""Text from bytes, in the encodings that editors and spreadsheets save."""

import logging

# The library takes an empty file for one that it could not decode, and would say so.
logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())

# Latin-1 takes the five bytes that Windows-1252 lacks, so the library never has to guess.
_WITHOUT_MARK = ("utf-8", "cp1252", "latin-1")


def decoded(data: bytes | bytearray) -> str:
    """Line endings stay as they are; a byte order mark goes."""
    # It is slow to import, and not every command reads a file.
    from bs4 import UnicodeDammit

    return UnicodeDammit(bytes(data), user_encodings=_WITHOUT_MARK).unicode_markup or ""
