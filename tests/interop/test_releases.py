"""Files that a release stored open whole in every later one.

Each directory of tests/releases has a bank and its network file as SQL dumps, and what that release
showed of them. record_release.py made it.
"""

import json
import sqlite3

import pytest

from harness import SELECT_USIM, SOURCE, vuicc, vuicc_json
from record_release import PLAIN, PSEUDONYMOUS, shown

PROCEDURES = ["chain-reauth", "pk-reauth", "eps-tau", "cdma-originate --dial 5550100", "aka", "gsm",
              "5g-aka", "chain-roam --vlr north", "pk-aka --vlr north"]


@pytest.fixture(params=sorted((SOURCE / "tests/releases").iterdir()), ids=lambda path: path.name)
def release(request):
    for name in ("cards", "network"):
        database = sqlite3.connect(f"{name}.db")
        database.executescript((request.param / f"{name}.sql").read_text())
        database.close()
    return request.param


def assert_within(old, new):
    """A later release may show more, but nothing less and nothing else."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_within(value, new[key])
    elif isinstance(old, list):
        assert len(old) == len(new)
        for pair in zip(old, new):
            assert_within(*pair)
    else:
        assert old == new


def test_all_that_was_shown_is_shown_again(release):
    for command, then in json.loads((release / "shown.json").read_text()).items():
        assert_within(then, shown(command))


@pytest.mark.parametrize("imsi", [PLAIN, PSEUDONYMOUS])
def test_every_protocol_goes_on_where_it_stopped(release, imsi):
    for procedure in PROCEDURES:
        run = vuicc_json("auth", *procedure.split(), "--card", f"cards.db:{imsi}", "--network",
                         "network.db")
        names = " ".join(message["name"] for message in run["messages"]).lower()
        assert run["ok"] and not any(word in names for word in ("fail", "reject", "refus"))


def test_what_apdus_changed_is_still_so(release):
    answers = vuicc("apdu", "--card", f"cards.db:{PLAIN}", "00200081", "00A4000C02AF01",
                    "00B0000002", SELECT_USIM, "00A4000C026F3E", "00A4000C026F3F").stdout
    assert answers.splitlines() == ["63C2", "9000", "CAFE 9000", "9000", "6A82", "6283"]


def test_its_bank_still_grows_and_shrinks(release):
    network = "--network=network.db"
    vuicc("remove", f"cards.db:{PSEUDONYMOUS}", network)
    vuicc("new", "cards.db", "--append", "--count", "2", network)
    assert vuicc_json("auth", "aka", "--card=cards.db", network, "--all")["passed"] == 3
