import re
from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from lsprotocol.types import Position, PositionEncodingKind

from qasmap.base.problems import Span
from qasmap_lsp import positions
from qasmap_lsp.features.edits import difference
from qasmap_lsp.positions import Lines

texts = st.text("a\r\nπ😀\x0c\u2028\x85", max_size=12)
UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


@given(texts, texts, texts, texts)
def test_an_edit_finds_the_same_lines_as_a_fresh_start(before, removed, inserted, after):
    span = Span(len(before), len(before + removed))
    edited = Lines.of(before + removed + after).after_edit(span, inserted)
    assert edited.text == before + inserted + after
    breaks = re.finditer(r"\r\n|\r|\n", edited.text)
    assert edited.starts.tolist() == [0, *(found.end() for found in breaks)]


@given(texts, st.integers(1, 4))
def test_a_text_has_the_same_lines_in_blocks_of_any_size(text, size):
    whole = Lines.of(text).starts.tolist()
    with patch.object(positions, "_BLOCK", size):
        assert Lines.of(text).starts.tolist() == whole


@given(texts, texts, st.sampled_from(PositionEncodingKind))
def test_positions_count_the_units_of_their_encoding(before, after, encoding):
    lines = Lines.of(f"{before}x{after}", encoding)
    *above, head = re.split(r"\r\n|\r|\n", before)
    codec, size = UNITS[encoding.value]
    position = Position(len(above), len(head.encode(codec)) // size)
    assert lines.position(len(before)) == position
    assert lines.offset(position) == len(before)
    offsets = np.arange(len(lines.text) + 1)[::-1]
    assert [Position(**each) for each in lines.positions(offsets)] == [
        *map(lines.position, offsets)
    ]


def test_a_position_out_of_range_means_the_nearest_end():
    lines = Lines.of("😀b\r\ncd")
    places = [(0, 1), (0, 99), (1, 99), (7, 0)]
    assert [lines.offset(Position(*place)) for place in places] == [0, 2, 6, 6]


@given(texts, texts)
def test_the_difference_turns_one_text_into_the_other(old, new):
    span, inserted = difference(f"<{old}>", f"<{new}>")
    assert Lines.of(f"<{old}>").after_edit(span, inserted).text == f"<{new}>"
    assert len(inserted) <= len(new)
    assert not any(f"<{old}>".startswith("\r\n", end - 1) for end in span)
