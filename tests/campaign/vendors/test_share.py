"""A seeded share of the campaign, with a chip of each kind."""

import pytest

from tests.campaign.vendors import braket, google, ibm


@pytest.mark.parametrize("name", ["FakeCairoV2", "FakeFractionalBackend", "FakeKingston"])
def test_ibms_isa_check(name):
    assert all(list(ibm.check(name, seed)) for seed in range(2))


@pytest.mark.parametrize("name", ["ionq_forte", "iqm_garnet", "rigetti_ankaa3", "rigetti_cepheus"])
def test_brakets_emulator(name):
    assert list(braket.check(name, 0)) == ["Braket"]


@pytest.mark.parametrize("name", google.CHIPS)
def test_cirqs_validation(name):
    assert list(google.check(name, 0)) == ["Google"] * 2
