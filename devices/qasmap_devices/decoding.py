"""Text from bytes, in the encodings that editors and spreadsheets save."""

from contextlib import suppress

# Latin-1 takes the five bytes that Windows-1252 lacks, so the library never has to guess.
_WITHOUT_MARK = ("utf-8", "cp1252", "latin-1")


def decoded(data: bytes | bytearray) -> str:
    """Line endings stay as they are; a byte order mark goes."""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    # It is slow to import, and nearly every file is UTF-8.
    from bs4 import UnicodeDammit

    return UnicodeDammit(bytes(data), user_encodings=_WITHOUT_MARK).unicode_markup or ""
