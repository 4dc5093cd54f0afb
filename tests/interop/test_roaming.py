"""Chain authentication and public-key AKA, each run a process of its own."""

import itertools
import random
import re
import statistics
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import IMSI, SOURCE, VUICC, peer, run, vuicc, vuicc_json
from machine import SANITIZED
from lab import FILES, auth, enrol
from roaming_model import chain_example, pk_example


@pytest.fixture
def card():
    enrol(f"imsi={IMSI}")


def path(command):
    """Who got each message of a successful run."""
    return " ".join(message["to"] for message in auth(command)["messages"])


def route():
    shown = vuicc_json("network", "show", "lab.net", IMSI)
    return " ".join(shown["chain-route"]), shown["chain-location"]


def mark(vlr, down):
    vuicc("network", "set", "lab.net", "--vlr", vlr, f"down={down}")


def test_pointers_lead_from_the_hlr_along_the_chain_and_back_home(card):
    assert route() == ("HLR", "HLR")
    assert path("chain-reauth") == "HLR MS"
    assert path("chain-roam --vlr north") == "north HLR north MS"
    assert path("chain-roam --vlr south --basic") == "south north south MS"
    assert path("chain-roam --vlr east") == "east south east MS"
    assert route() == ("HLR north south east", "east")
    assert path("chain-roam --vlr north") == "north east north MS"
    assert route() == ("HLR north", "north")
    assert path("chain-roam --vlr west --via-home") == "west HLR west MS"
    assert route() == ("HLR west", "west")
    assert path("chain-roam --vlr home") == "HLR west HLR MS"
    assert route() == ("HLR", "HLR")


def test_roaming_between_vlrs_goes_on_while_the_hlr_is_down(card):
    auth("chain-roam --vlr north")
    auth("pk-aka --vlr north")
    mark("home", "on")
    assert path("chain-roam --vlr south") == "south north south MS"
    assert path("chain-reauth") == "south MS"
    assert path("pk-reauth") == "MS north"
    assert "HLR is down" in auth("chain-roam --vlr north --via-home", status=1)["reason"]
    assert "HLR is down" in auth("pk-aka --vlr north", status=1)["reason"]


def test_the_hlr_stands_in_for_a_vlr_that_is_down(card):
    auth("chain-roam --vlr north")
    mark("north", "on")
    assert "north is down" in auth("chain-reauth", status=1)["reason"]
    assert path("chain-roam --vlr south") == "south MS south HLR south MS"
    assert "down=off" in auth("chain-roam --vlr north", status=1)["reason"]
    mark("north", "off")
    assert path("chain-roam --vlr north") == "north south north MS"


def test_a_fall_back_that_fails_gives_its_own_reason(card):
    auth("chain-roam --vlr north")
    auth("pk-aka --vlr north")
    mark("north", "on")
    refused = auth("chain-roam --vlr south --fault drop:4", status=1)
    assert "Home Query, was lost" in refused["reason"]
    refused = auth("pk-aka --vlr south --fault drop:6", status=1)
    assert "Data Response, was lost" in refused["reason"]
    mark("home", "on")
    assert auth("chain-roam --vlr south", status=1)["reason"] == "south: HLR is down"
    assert auth("pk-aka --vlr south", status=1)["reason"] == "south: HLR is down"


def test_the_location_is_right_even_where_a_lost_home_grant_misled_the_pointers(card):
    auth("chain-roam --vlr north")
    auth("chain-roam --vlr west --via-home --fault drop:4", status=1)
    assert path("chain-reauth") == "north MS"
    assert route() == ("HLR west", "north")
    assert path("chain-roam --vlr south") == "south north south MS"
    assert route() == ("HLR west", "south")
    on_card = vuicc_json("show", "my.card", "--secrets")
    at_vlr = vuicc_json("network", "show", "lab.net", IMSI, "--secrets")
    assert all(on_card[name] == at_vlr[name] for name in ["chain-tmsi", "chain-kc", "chain-at"])
    auth("chain-roam --vlr south --via-home")
    assert route() == ("HLR south", "south")


def test_an_old_copy_of_a_card_is_revived_with_the_values_of_the_network(card):
    copy = Path("my.card").read_bytes()
    auth("chain-roam --vlr north --via-home")
    auth("chain-roam --vlr south --via-home")
    Path("my.card").write_bytes(copy)
    assert auth("chain-roam --vlr east", status=1)["reason"].startswith("HLR: the token is spent;")
    at_home = vuicc_json("network", "show", "lab.net", IMSI, "--secrets")
    vuicc("set", "my.card",
          *(f"{name}={at_home[name]}" for name in ["chain-tmsi-h", "chain-at-h", "chain-counter"]))
    auth("chain-roam --vlr east")


def test_the_network_readmits_only_a_tmsi_that_it_gave_to_that_subscriber(card):
    for setting, why in [("chain-tmsi-h=" + "00" * 16, "never gave"),
                         ("chain-tmsi-h=00", "chain-tmsi-h"),
                         (f"chain-counter={2**48}", "below 2^48")]:
        assert why in vuicc("network", "set", "lab.net", IMSI, setting, status=2).stderr
    auth("chain-roam --vlr east --via-home")


def test_a_counter_at_its_end_is_named_and_bars_only_the_way_through_the_hlr(card):
    vuicc("set", "my.card", f"chain-counter={2**48 - 2}")
    auth("chain-roam --vlr north --via-home")
    refused = auth("chain-roam --vlr south --via-home", status=1)
    assert "chain-counter is at its end" in refused["reason"]
    auth("chain-roam --vlr south")


def test_a_lost_voucher_leaves_pointers_in_a_circle_until_the_next_run(card):
    auth("chain-roam --vlr north")
    auth("chain-roam --vlr south")
    assert "was lost" in auth("chain-roam --vlr north --fault drop:3", status=1)["reason"]
    assert route() == ("HLR north south", None)
    assert path("chain-reauth") == "south MS south MS south HLR south MS"
    assert route() == ("HLR south", "south")


def test_a_vlr_finds_the_imsi_by_itself_by_asking_or_through_the_hlr(card):
    assert "run pk-aka --vlr NAME first" in auth("pk-reauth", status=1)["reason"]
    assert auth("pk-aka --vlr north")["messages"][1]["name"] == "Concealed Response"
    tmsi = vuicc_json("show", "my.card")["pk-tmsi"]
    assert auth("pk-aka --vlr north")["identity"].lower() == tmsi
    assert path("pk-aka --vlr south") == "MS south north south HLR south MS south"
    assert path("pk-aka --vlr north --conceal") == "MS north HLR north MS north"
    mark("north", "on")
    assert path("pk-aka --vlr south") == "MS south MS south HLR south MS south"


# A procedure, the number of its messages, and the run that follows each spoiled one.
SWEEP = [
    ("chain-roam --vlr south", 4, "chain-roam --vlr north"),
    ("chain-roam --vlr south --basic", 4, "chain-roam --vlr north --basic"),
    ("chain-roam --vlr south --via-home", 4, "chain-reauth"),
    ("chain-reauth", 2, "chain-reauth"),
    ("pk-aka --vlr north --conceal", 6, "pk-aka --vlr north"),
    ("pk-aka --vlr north", 6, "pk-reauth"),
    ("pk-reauth", 2, "pk-reauth"),
]


@pytest.mark.parametrize("target", ["--card my.card", "--reader 0"])
def test_the_next_process_recovers_from_a_fault_in_any_message(card, target):
    """The kinds of fault take turns here; test_sweep tries each on each message."""
    faults = itertools.cycle([("drop", 1), ("flip", 1), ("repeat", 0)])
    plan = []
    for command, count, after in SWEEP:
        for number, (fault, status) in zip(range(1, count + 1), faults):
            plan += [(f"{command} --fault {fault}:{number}", status), (after, 0)]
    script = "".join(f'"$0" auth {command} {target} --network lab.net >ladder; echo $?\n'
                     for command, _ in plan)
    holder = []
    if "--reader" in target:
        peer("pcscd")
        holder = [VUICC, "exec", "--card", "my.card", "--"]
    statuses = run(*holder, "sh", "-c", script, VUICC).stdout.split()
    assert [(command, int(status)) for (command, _), status in zip(plan, statuses)] == plan


def test_the_cards_of_a_bank_roam_apart():
    vuicc("new", "bank", f"imsi={IMSI}", "--count", 3, "--network", "lab.net")
    for command in ["chain-roam --vlr north", "chain-reauth", "pk-aka --vlr north", "pk-reauth"]:
        vuicc("auth", *command.split(), "--card", "bank", "--all", "--network", "lab.net")
    vuicc("auth", "chain-roam", "--vlr", "south", "--card", f"bank:{int(IMSI) + 1:015}",
          "--network", "lab.net")
    assert route() == ("HLR north", "north")


@pytest.mark.parametrize("command", ["chain-roam --vlr north", "pk-aka --vlr north"])
def test_no_output_shows_a_secret_and_the_pin_is_needed(command):
    vuicc("new", "my.card", f"imsi={IMSI}", "pin1-enabled=on", f"chain-kmh={'5a' * 16}",
          "--network", "lab.net")
    assert "--pin" in auth(command, status=1)["reason"]
    done = vuicc("auth", *command.split(), *FILES, "--pin", 1234, "--trace")
    shown = vuicc("show", "my.card").stdout + vuicc("network", "show", "lab.net", IMSI).stdout
    output = re.sub(r"[\s|]", "", done.stdout + done.stderr + shown).lower()
    on_card = vuicc_json("show", "my.card", "--secrets")
    at_home = vuicc_json("network", "show", "lab.net", IMSI, "--secrets")
    assert on_card["chain-kmh"] == at_home["chain-kmh"] == "5a" * 16
    secrets = [on_card[name] for name in ["k", "chain-kc", "chain-at", "chain-kmh", "chain-at-h"]]
    for secret in secrets + [vlr["tk"] for vlr in at_home["pk-vlrs"]]:
        assert secret not in output


@pytest.mark.parametrize("options, reason", [
    ([], "vuicc new --network"),
    (["--network", "other.net"], "unknown"),
])
def test_a_stranger_to_the_network_is_refused(options, reason):
    vuicc("new", "member.card", f"imsi={IMSI}", "--network", "lab.net")
    vuicc("new", "my.card", f"imsi={IMSI}", *options)
    assert reason in auth("chain-roam --vlr north", status=1)["reason"]
    assert reason in auth("pk-aka --vlr north", status=1)["reason"]
    assert route() == ("HLR", "HLR")


@pytest.mark.parametrize("words, complaint", [
    (["chain-roam"], "give --vlr NAME"),
    (["chain-roam", "--vlr", "a b"], "1 to 32 letters"),
    (["chain-roam", "--vlr", "n" * 33], "1 to 32 letters"),
    (["chain-roam", "--vlr", "MS"], "is the mobile"),
    (["chain-roam", "--vlr", "north", "--basic", "--via-home"], "either"),
    (["pk-aka", "--vlr", "home"], "not the HLR"),
])
def test_bad_options_are_named_and_change_nothing(card, words, complaint):
    before = Path("lab.net").read_bytes()
    assert complaint in vuicc("auth", *words, *FILES, status=2).stderr
    assert Path("lab.net").read_bytes() == before


@pytest.mark.parametrize("name, finding", [
    ("rival-provider", "chose another VLR"),
    ("false-vlr", "unknown signer"),
    ("sqn-flood", "0 answers from the mobile, and cause 0 resynchronisations"),
    ("identity-probe", "no answer holds the IMSI"),
    ("redirect", "VAC is not that"),
])
def test_the_attack_works_on_the_weak_protocol_alone(name, finding):
    weak, mended = vuicc_json("scenario", name)["runs"]
    assert weak["attack_succeeded"] and not mended["attack_succeeded"]
    assert weak["messages"] and mended["messages"] and finding in mended["finding"]


def spread_of_the_saving(p3, y, trips):
    """The standard deviation over many journeys, from the paper's table 1 alone."""
    draw = random.Random(1).random
    savings = []
    for _ in range(400):
        abroad = 0
        for _ in range(trips):
            while draw() < p3 / (p3 + (1 - p3) / 2):
                abroad += 1
        savings.append(1 - (trips + abroad) / (trips + y * abroad))
    return statistics.stdev(savings)


@pytest.mark.skipif(SANITIZED, reason="its thousands of moves take long, and others cover the code")
def test_the_saving_matches_the_formula_and_the_manual_has_its_plot():
    table = vuicc_json("scenario", "roaming-cost", "--svg", "cost.svg")["table"]
    assert [(row["p3"], row["y"]) for row in table] == [
        (p3, y) for p3 in (0.2, 0.4, 0.6, 0.8) for y in range(2, 11)]
    for row in table:
        p3, y = row["p3"], row["y"]
        formula = (y - 1) * p3 / ((1 - p3) / 2 + y * p3)
        assert row["formula"] == pytest.approx(formula, abs=1e-4)
        assert row["measured"] == pytest.approx(1 - row["cost_chain"] / row["cost_hlr"], abs=1e-4)
        # Table 1: a trip is one move of kind I at cost 1, one of kind II at 0, and the rest.
        abroad = row["moves"] - 2 * row["trips"]
        assert row["cost_hlr"] == row["trips"] + y * abroad
        assert row["cost_chain"] == row["trips"] + abroad
        assert abs(row["measured"] - formula) < 3 * row["standard_error"] < 0.07
        if y in (2, 10):
            spread = spread_of_the_saving(p3, y, row["trips"])
            assert row["standard_error"] == pytest.approx(spread, rel=0.2)
    assert len(ElementTree.parse("cost.svg").findall(".//{*}circle")) == len(table)
    assert Path("cost.svg").read_text() == (SOURCE / "docs" / "roaming-cost.svg").read_text()


@pytest.mark.parametrize("page, example", [("chain", chain_example), ("pk-aka", pk_example)])
def test_manual_vectors_and_program_agree_with_the_model(page, example):
    # Both examples start from the subscription on the chain's page.
    manual = "".join((SOURCE / "docs" / f"{name}.md").read_text() for name in {page, "chain"})
    vectors = SOURCE / "vectors" / "roaming" / f"{page}.vec"
    texts = ["".join(text.split()) for text in (manual, vectors.read_text())]
    for step in example():
        for value in step.derived.values():
            assert value.hex().upper() in texts[0]
        for message in map(b"".join, step.messages):
            assert all(message.hex().upper() in text for text in texts)
            assert re.search(rf"^\| {message[0]:02X} \|.*\| {len(message)} \|$", manual, re.M)
    assert " 0 failed" in vuicc("conform", vectors).stdout


@pytest.mark.parametrize("old, new, complaint", [
    ("message-3 = 31", "message-3 = 32", "message-3"),
    ("run = chain-reauth", "run = chain-roam", "give --vlr"),
    ("run = chain-reauth", "run = chain-roam vlr=east", "more bytes are drawn"),
])
def test_a_wrong_vector_fails(old, new, complaint):
    text = (SOURCE / "vectors" / "roaming" / "chain.vec").read_text()
    Path("wrong.vec").write_text(text.replace(old, new))
    report = vuicc("conform", "wrong.vec", status=1).stdout
    assert complaint in report and "3 passed, 1 failed" in report
