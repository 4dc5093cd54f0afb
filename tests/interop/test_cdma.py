"""The R-UIM and the IS-95 procedures, from the command line."""

import binascii
import itertools
import shutil

import pytest
from harness import IMSI, vuicc, vuicc_json
from machine import thinned
from lab import auth, enrol, names

ESN = "d75a96ec"
TYPED = "14142135623730950488086500"
OTHER_SSD = "000102030405060708090a0b0c0d0e0f"
UPDATES = ["ssd-update", "ssd-update-mutual"]
PROCEDURES = ["cdma-register", "cdma-originate --dial 911", "cdma-terminate", "cdma-challenge",
              *UPDATES]


def on_card(card="my.card"):
    return vuicc_json("show", card, "--secrets")


def in_network():
    return vuicc_json("network", "show", "lab.net", IMSI, "--secrets")


def read_cdma_file(fid, length):
    lines = vuicc("apdu", "--card", "my.card", "A0A40000027F25", f"A0A4000002{fid}",
                  f"A0B00000{length:02X}").stdout.splitlines()
    return bytes.fromhex(lines[-1].removesuffix(" 9000"))


@pytest.mark.parametrize("update", UPDATES)
def test_an_update_leaves_the_same_new_ssd_on_both_sides(update):
    enrol()
    old = on_card()["ssd"]
    auth(update)
    assert old != on_card()["ssd"] == in_network()["ssd"]
    assert names(auth("cdma-register")) == ["Access Parameters", "Registration",
                                            "Registration Accepted"]


@pytest.mark.parametrize("fault, update",
                         thinned(itertools.product(["drop", "flip", "kill"], UPDATES)))
def test_a_registration_repairs_an_update_that_was_cut_anywhere(update, fault):
    enrol()
    repairs = 0
    for number in range(1, len(names(auth(update))) + 1):
        auth(update, "--fault", f"{fault}:{number}", status=1)
        repairs += "SSD Update" in names(auth("cdma-register"))
        assert on_card()["ssd"] == in_network()["ssd"]
    assert repairs == 1  # only the loss of the last order parts the two sides


def test_no_key_crosses_the_wire_or_shows_in_a_trace():
    enrol()
    for procedure in PROCEDURES:
        before = on_card()
        seen = vuicc("auth", *procedure.split(), "--card", "my.card", "--network", "lab.net",
                     "--json", "--trace")
        ssds = before["ssd"] + on_card()["ssd"]
        for key in [before["akey"], *(ssds[at:at + 16] for at in range(0, 64, 16))]:
            assert key not in (seen.stdout + seen.stderr).lower()
    assert not {"akey", "ssd"} & vuicc_json("show", "my.card").keys()
    assert not {"akey", "ssd"} & vuicc_json("network", "show", "lab.net", IMSI).keys()


def test_a_trace_names_run_cave_and_masks_the_keys():
    enrol("ADF.CSIM:fcp=none")
    trace = vuicc("auth", "cdma-terminate", "--card", "my.card", "--network", "lab.net",
                  "--trace").stderr
    assert "RUN CAVE" in trace and "**" * 73 in trace


def test_a_wrong_authr_escalates_as_far_as_needed():
    enrol()
    access = ["Access Parameters", "Origination"]
    unique = ["Authentication Challenge", "Authentication Challenge Response"]
    update = ["SSD Update", "Base Station Challenge", "Base Station Challenge Confirmation",
              "SSD Update Confirmation"]
    call = ["Channel Assignment", "Parameter Update", "Parameter Update Confirmation"]
    dial = "cdma-originate --dial 5551203"
    assert names(auth(dial, "--fault", "flip:2")) == access + unique + access + call
    vuicc("set", "my.card", f"ssd={OTHER_SSD}")
    assert names(auth(dial)) == access + unique + update + access + call


def test_a_card_with_another_a_key_changes_no_ssd():
    enrol()
    vuicc("set", "my.card", "akey=0123456789abcdef", f"ssd={OTHER_SSD}")
    known = in_network()["ssd"]
    for procedure in PROCEDURES:
        assert "AUTHBS" in auth(procedure, status=1)["reason"]
    assert (on_card()["ssd"], in_network()["ssd"]) == (OTHER_SSD, known)


def test_count_catches_a_copied_card_file_and_never_escalates():
    enrol()
    shutil.copy("my.card", "copy.card")
    auth("cdma-terminate")
    auth("ssd-update")
    before = in_network()
    for procedure in PROCEDURES:
        run = auth(procedure, card="copy.card", status=1)
        assert "COUNT" in run["reason"] and "clone" in run["reason"]
        assert not {"Authentication Challenge", "SSD Update"} & set(names(run))
    assert in_network() == before
    auth("cdma-terminate")
    assert "cdma-count=0" in run["reason"]
    vuicc("network", "set", "lab.net", IMSI, "cdma-count=0")
    auth("cdma-terminate", card="copy.card")
    auth("cdma-register", status=1)


@pytest.mark.parametrize("lost, count", [(5, 63), (6, 0)], ids=["order", "confirmation"])
def test_count_survives_a_lost_message_and_then_allows_one_value_again(lost, count):
    enrol("cdma-count=63")
    shutil.copy("my.card", "copy.card")
    vuicc("set", "copy.card", f"cdma-count={63 - count}")
    auth("cdma-terminate", "--fault", f"drop:{lost}", status=1)
    assert in_network()["cdma-count-pending"]
    assert names(auth("cdma-register"))[2:4] == ["Status Request", "Status Response"]
    assert on_card()["cdma-count"] == in_network()["cdma-count"] == str(count)
    auth("cdma-register", card="copy.card", status=1)


def test_a_typed_a_key_is_stored_and_clears_the_ssd():
    enrol(f"esn={ESN}", f"akey={TYPED}")
    for side in on_card(), in_network():
        assert (side["akey"], side["ssd"]) == ("c442f56be9e17158", "0" * 32)
    vuicc("set", "my.card", f"ssd={OTHER_SSD}", "akey=1414 2135 6237 3095 0488-086500")
    assert on_card()["ssd"] == OTHER_SSD


@pytest.mark.parametrize("command", [["set", "my.card"], ["network", "set", "lab.net", IMSI]])
def test_bad_settings_are_refused_with_their_reason(command):
    enrol(f"esn={ESN}")
    before = on_card(), in_network()
    for setting, reason in [(f"akey={TYPED[:-1]}1", "check digits"), (f"akey={TYPED[1:]}", "26"),
                            ("ssd=0011", "32"), ("esn=123", "8"), ("imsi-m=12x", "digits"),
                            ("cdma-count=64", "63")]:
        name, value = setting.split("=")
        message = vuicc(*command, setting, status=2).stderr
        assert f"{name}: " in message and reason in message
        assert name != "akey" or value not in message
    assert (on_card(), in_network()) == before


def test_a_typed_a_key_needs_its_esn():
    assert "give esn" in vuicc("new", "my.card", f"akey={TYPED}", status=2).stderr


@pytest.mark.parametrize("dial", [[], ["--dial", ""], ["--dial", "+1"], ["--dial", "1" * 33]])
def test_a_call_needs_a_number_from_the_keypad(dial):
    enrol()
    assert "--dial" in vuicc("auth", "cdma-originate", *dial, "--card", "my.card", "--network",
                             "lab.net", status=2).stderr


def test_imsi_m_follows_the_imsi_until_it_is_set():
    enrol()
    for setting, expected in [("imsi=310001234567", "310001234567"),
                              ("imsi-m=310009876543210", "310009876543210"),
                              (f"imsi={IMSI}", "310009876543210"), ("imsi-m=", IMSI)]:
        vuicc("set", "my.card", setting)
        assert on_card()["imsi-m"] == expected


def test_with_pseudonyms_imsi_m_is_the_first_of_them():
    enrol("pmsi=on")
    first = on_card()["pseudonym"]
    auth("aka")
    assert auth("aka")["identity"] != first
    assert auth("cdma-register")["identity"] == first != IMSI


@pytest.mark.parametrize("plmn", ["00101", "00101000"])
def test_imsi_m_follows_a_pseudonym_that_the_network_replaces(plmn):
    vuicc("new", "other.card", f"imsi={plmn}1", "--network", "lab.net")
    enrol(f"imsi={plmn}0", "pmsi=on", f"pseudonym={plmn}1")
    card = on_card()
    assert card["pseudonym"] != f"{plmn}1"
    assert card["imsi-m"].endswith(card["pseudonym"][3:])
    assert auth("cdma-register")["identity"] == card["imsi-m"]


@pytest.mark.parametrize("settings", [["imsi=001011"], ["imsi=0010112345", "pmsi=on"],
                                      ["pmsi=on", "imsi-m=310009876543210"], ["apps=ruim"],
                                      ["DF.CDMA/EF.USGIND=01"]], ids=" ".join)
def test_unusual_cards_make_calls(settings):
    enrol(*settings)
    assert len(names(auth("cdma-terminate"))) == 6


def test_a_card_needs_the_application_and_its_pin():
    enrol("pin1-enabled=on")
    assert "--pin" in auth("cdma-register", status=1)["reason"]
    auth("ssd-update-mutual", "--pin", "1234")
    vuicc("set", "my.card", "apps=usim,sim")
    assert "no CSIM or R-UIM" in auth("cdma-register", status=1)["reason"]


def test_each_card_of_a_bank_has_its_own_keys():
    enrol("--count", "20", "imsi=001010000000001")
    first, second = (on_card(f"my.card:00101000000000{last}") for last in "12")
    assert all(first[name] != second[name] for name in ["akey", "ssd", "imsi-m"])
    assert "20 passed, 0 failed" in vuicc("auth", "ssd-update-mutual", "--card", "my.card",
                                          "--network", "lab.net", "--all").stdout


def test_ip_secrets_are_lists_with_a_limit():
    enrol("mn-ha-secret=01:02/0304")
    assert on_card()["mn-ha-secret"] == "0102/0304"
    for setting in ["hrpd-secret=01/02", "mn-ha-secret=01//02", "mn-ha-secret=" + "01" * 33,
                    "mn-ha-secret=" + "01" * 400, "mn-ha-secret=" + "/".join(["01"] * 9)]:
        vuicc("set", "my.card", setting, status=2)
    vuicc("set", "my.card", "mn-ha-secret=")
    assert "mn-ha-secret" not in on_card()


@pytest.mark.parametrize("name, code, encoding", [("Lab", 8, "latin-1"), ("实验室", 4, "utf-16-be")])
def test_the_provider_name_reaches_df_cdma(name, code, encoding):
    enrol(f"spn={name}")
    padded = name.encode(encoding).ljust(32, b"\xff")
    assert read_cdma_file("6F41", 35) == bytes([1, code, 1]) + padded


def test_the_roaming_list_has_its_size_and_crc():
    enrol()
    prl = read_cdma_file("6F30", 18)
    assert int.from_bytes(prl[:2], "big") == len(prl)
    assert binascii.crc_hqx(prl[:-2], 0xFFFF) ^ 0xFFFF == int.from_bytes(prl[-2:], "big")


@pytest.mark.parametrize("scenario, verdicts", [("forged-ssd-confirmation", [True, False]),
                                                ("false-base-station", [False, False])])
def test_the_attacks_end_as_the_paper_says(scenario, verdicts):
    runs = vuicc_json("scenario", scenario)["runs"]
    assert [run["protocol"] for run in runs] == UPDATES
    assert [run["attack_succeeded"] for run in runs] == verdicts
    assert [("SSD Update Rejection" not in names(run)) for run in runs] == verdicts
