"""A seeded share of the campaign, with a chip of each kind."""

import pytest

from tests.campaign.vendors import braket, google, ibm


@pytest.mark.parametrize(("name", "seed"), [("FakeCairoV2", 1), ("FakeFractionalBackend", 0)])
def test_ibms_isa_check(name, seed):
    assert list(ibm.check(name, seed))


@pytest.mark.parametrize("name", ["ionq_forte", "iqm_garnet", "rigetti_ankaa3", "rigetti_cepheus"])
def test_brakets_emulator(name):
    assert list(braket.check(name, 0)) == ["Braket"]


@pytest.mark.parametrize("name", google.CHIPS)
def test_cirqs_validation(name):
    assert list(google.check(name, 0)) == ["Google"] * 2
