"""Short digests, by which a result can tell whether what it was made from has changed."""

import hashlib
from dataclasses import fields
from itertools import chain

from qasmap.base.options import MapOptions
from qasmap.semantics import Analysis
from qasmap_devices import Device

_DEVICE_FIELDS = ("name", "qubits", "edges", "directed", "basis")
_ERROR_FIELDS = ("edge_errors", "qubit_errors", "readout_errors")


def digest(text: str) -> str:
    """A short hash that ignores line endings and a byte order mark, which Git may change."""
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n")
    return hashlib.sha256(plain.encode(errors="replace")).hexdigest()[:16]


def program_fingerprint(analysis: Analysis) -> str:
    """The digest of a file and its includes, wherever they lie."""
    texts = chain([analysis.text], (source.text for source in analysis.included))
    return digest(" ".join(digest(text.rstrip()) for text in texts))


def setup_fingerprint(device: Device, options: MapOptions) -> str:
    """The digest of both. Defaults are left out, so that a new option outdates no sidecar."""
    facts = [getattr(device, name) for name in (*_DEVICE_FIELDS, *_ERROR_FIELDS)]
    values = ((each, getattr(options, each.name)) for each in fields(options))
    chosen = sorted(f"{each.name}={value}" for each, value in values if value != each.default)
    return digest(f"{facts} {chosen}")
