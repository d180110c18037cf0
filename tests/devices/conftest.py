import json

import pytest

from qasmap_devices import load_device


@pytest.fixture
def load(tmp_path):
    """Loads bytes, text or JSON data as the file `trio`."""

    def load(content):
        if isinstance(content, dict | list):
            content = json.dumps(content, indent=1)
        (tmp_path / "trio").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_device("trio", tmp_path)

    return load
