"""Trying one candidate of -O3 alone."""

from contextlib import suppress
from dataclasses import replace
from unittest.mock import patch

import qasmap
from qasmap.driver import candidates
from qasmap.driver.competition import Competition


class SteppedAsideError(Exception):
    pass


def map_by(name, text, device, **options):
    """The verified text that this candidate gives, cheap or not. None if it steps aside."""

    def run_alone(competition):
        start, chosen = competition._starts[0], competition._options
        plain = competition._winner(replace(chosen, optimize=0))
        for entry in competition._resynthesized_entries(start, plain, chosen):
            if entry.name == name:
                return entry
        raise SteppedAsideError

    def only_named(table):
        return patch.dict(table, {name: table[name]} if name in table else {}, clear=True)

    with (
        only_named(candidates.NETWORKS),
        only_named(candidates.REWRITERS),
        patch.object(Competition, "winner", run_alone),
        patch.object(Competition, "disqualify", return_value=False),
        suppress(SteppedAsideError),
    ):
        return qasmap.map_circuit(text, device, optimize=3, **options).qasm
    return None
