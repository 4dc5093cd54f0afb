"""The fault sweep of unit/test_sweep.c, with the card behind pcscd."""

import pytest
from harness import BUILD, peer, run, vuicc
from machine import thinned

SWEEP = BUILD / "tests" / "test_sweep"


def first_sweep_cases():
    """Of each procedure in the table, the first two."""
    cases = [line.split("\t") for line in run(SWEEP, "--list").stdout.splitlines()]
    for index, (procedure, name, settings) in enumerate(cases):
        if index < 2 or cases[index - 2][0] != procedure:
            yield pytest.param(index, settings.split(), id=f"{procedure}, {name}")


@pytest.mark.parametrize("index, settings", thinned(first_sweep_cases()))
def test_the_promise_holds_through_pcscd(index, settings):
    peer("pcscd")
    vuicc("new", "my.card", *settings, "--network", "lab.net")
    vuicc("exec", "--card", "my.card", "--", SWEEP, "--reader", index, "lab.net")
