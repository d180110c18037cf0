"""Bytes become the text that was saved."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qasmap_devices.decoding import decoded

TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0\ufeff"), min_size=1)


@given(TEXTS, st.sampled_from(["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]))
def test_a_byte_order_mark_tells_the_encoding(text, encoding):
    assert decoded(f"\ufeff{text}".encode(encoding)) == text


@given(st.sampled_from(["", "// Ã©", '<?xml encoding="latin-1"?>', "h q;\n" * 50_000]), TEXTS)
def test_utf_8_is_never_misread(start, text):
    assert decoded((start + text).encode()) == start + text


def test_other_bytes_are_windows_1252():
    assert decoded("// café “5 µs” €\r\n".encode("cp1252")) == "// café “5 µs” €\r\n"
    assert decoded(b"// \x81\xe9") == "// \x81é"


@pytest.mark.parametrize("data", [b"", b"\xef\xbb\xbf"])
def test_an_empty_file_is_read_in_silence(data):
    code = f"from qasmap_devices.decoding import decoded; print(repr(decoded({data!r})))"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("''\n", "")
