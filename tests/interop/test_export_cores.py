"""Exports that a core can use at once, and that give it back its own fields."""

import json

import pytest
import yaml
from auc_gen import RAND
from harness import K, OPC, peer, run, vuicc, vuicc_json
from subscribers import A, B, load

CARD = (f"imsi={A}", f"k={K}", f"opc={OPC}")


def export(name, **options):
    return vuicc("export", "bank.db", "--format", name, "--secrets", **options)


def sqn_of(name, text):
    if name == "open5gs":
        return int(json.loads(text)["security"]["sqn"]["$numberLong"])
    return int(text.splitlines()[1].split(",")[7], 16)


def accepts(card, sqn):
    """Whether the card takes osmo-auc-gen's vector for this SQN, and answers with its RES."""
    printed = run(peer("osmo-auc-gen"), "-3", "-a", "MILENAGE", "-k", K, "-o", OPC, "-f", "8000",
                  "-r", RAND, "-s", sqn).stdout
    vector = dict(line.split(":\t") for line in printed.splitlines() if ":\t" in line)
    assert int(vector["SQN"]) == sqn
    answer = vuicc("apdu", "--card", card, "--secrets", "00A4040C07A0000000871002",
                   f"008800812210{RAND}10{vector['AUTN']}", status=None).stdout
    return "DB08" + vector["RES"].upper() in answer.replace(" ", "").upper()


@pytest.mark.parametrize("name", ["srsepc", "open5gs"])
@pytest.mark.parametrize("highest", ["000000000000", "000000001234"])
def test_the_first_challenge_is_fresh_both_ways(name, highest):
    vuicc("new", "bank.db", *CARD, f"sqn={highest}")
    text = export(name).stdout
    load(text, name="back.db")
    assert vuicc_json("show", "back.db")["sqn"] == highest
    for card in ("bank.db", "back.db"):
        assert accepts(card, sqn_of(name, text)) and not accepts(card, sqn_of(name, text))


@pytest.mark.parametrize("name, settings, complaint", [
    ("osmo-hlr", "algo=tuak", "no place for its algo=tuak"),
    ("ueransim", "suci-scheme=b", "no place for its suci-scheme=b"),
    ("srsepc", "sqn=ffffffffffe0", "used up its sequence numbers"),
    ("open5gs", "core-fields=[", "no JSON object"),
])
def test_what_the_core_cannot_load_is_refused(name, settings, complaint):
    vuicc("new", "bank.db", settings, "--network", "net.db")
    done = export(name, status=2)
    assert complaint in done.stderr and not done.stdout


@pytest.mark.parametrize("name", ["srsepc", "osmo-hlr"])
def test_an_xor_card_is_told_what_it_needs(name):
    vuicc("new", "bank.db", "algo=xor")
    assert "needs sqn-check=off" in export(name).stderr
    vuicc("set", "bank.db", "sqn-check=off")
    assert export(name).stderr == ""


def test_srsepc_keeps_name_qci_and_address():
    row = f"phone,mil,{A},{K},opc,{OPC},9001,000000001234,7,172.16.0.2"
    load(row)
    assert export("srsepc").stdout.splitlines()[1] == row


def srsepc_row(imsi, address):
    return f"phone,mil,{imsi},{K},opc,{OPC},9001,000000001234,7,{address}\n"


@pytest.mark.parametrize("address, complaint", [
    ("172.16.0.2", f"card {A} has its address 172.16.0.2 too"),
    ("172.16.0.256", "no IPv4 address"),
    ("2001:db8::2", "no IPv4 address"),
])
def test_an_address_that_stops_srsepc_is_refused(address, complaint):
    load(srsepc_row(A, "172.16.0.2") + srsepc_row(B, address))
    done = export("srsepc", status=2)
    assert complaint in done.stderr and not done.stdout
    vuicc("set", f"bank.db:{B}", 'core-fields={"srsepc": {"IP_alloc": "172.16.0.3"}}')
    assert export("srsepc").stdout.endswith(",172.16.0.3\n")


def test_srsepc_gets_dynamic_in_its_own_spelling():
    load(srsepc_row(A, "Dynamic") + srsepc_row(B, "Dynamic"))
    assert export("srsepc").stdout.endswith(srsepc_row(A, "dynamic") + srsepc_row(B, "dynamic"))


def test_srsepc_needs_an_imsi_of_15_digits():
    vuicc("new", "bank.db", f"imsi={A[:14]}")
    assert "needs an IMSI of 15 digits" in export("srsepc").stderr


@pytest.mark.parametrize("name", ["srsepc", "open5gs"])
def test_a_window_too_narrow_for_the_core_gets_a_warning(name):
    vuicc("new", "bank.db", *CARD, "sqn-check=window", "sqn-delta=32")
    assert "needs an sqn-delta of at least 33" in export(name).stderr
    assert not accepts("bank.db", 33)
    vuicc("set", "bank.db", "sqn-delta=33")
    assert export(name).stderr == "" and accepts("bank.db", 33)


def test_open5gs_keeps_its_slices():
    document = {
        "_id": {"$oid": "65"}, "imsi": A, "msisdn": ["4915", "4916"], "imeisv": [], "note": "é\x1b",
        "security": {"k": K, "op": None, "opc": OPC, "amf": "8000", "rand": RAND,
                     "sqn": {"$numberLong": "97"}},
        "slice": [{"sst": 2, "sd": "000001", "default_indicator": True, "session": [
            {"name": "ims", "qos": {"index": 5}, "ue": {"ipv4": "10.45.0.9"}, "share": 0.5}]}]}
    load(json.dumps(document))
    assert document.items() <= json.loads(export("open5gs").stdout).items()


@pytest.mark.parametrize("rule", ["{ qos: [Object] }", "{ flow: [Array] }", "[Object]"])
def test_open5gs_gets_no_rule_that_the_shell_cut_short(rule):
    load(f"{{ imsi: '{A}', security: {{ k: '{K}', opc: '{OPC}' }},\n"
         f"  slice: [ {{ sst: 1, session: [ {{ pcc_rule: [ {rule} ] }} ] }} ] }}\n")
    done = export("open5gs", status=2)
    assert "cut its fields short" in done.stderr and not done.stdout
    vuicc("set", "bank.db", "core-fields={}")
    assert json.loads(export("open5gs").stdout)["slice"][0]["session"][0]["pcc_rule"] == []


def test_ueransim_keeps_its_sessions():
    text = (f"supi: imsi-{A}\nkey: '{K}'\nop: '{OPC}'\nopType: OPC\nimei: '035'\ngnbSearchList:\n"
            "  - 10.0.0.7\nsessions:\n  - {type: IPv4, apn: ims, slice: {sst: 2, sd: 0x010203}}\n"
            "ciphering: {EA1: false}\n")
    load(text)
    assert yaml.safe_load(text).items() <= yaml.safe_load(export("ueransim").stdout).items()


def test_osmo_hlr_keeps_the_access_mode():
    text = "enable\n" + "".join(f"subscriber imsi {A} {command}\n" for command in (
        "create", f"update aud3g milenage k {K} opc {OPC}", "update network-access-mode ps"))
    load(text)
    assert export("osmo-hlr").stdout == text


def test_a_kept_field_cannot_add_a_row_or_a_command():
    text = "1\nsubscriber,x"
    vuicc("new", "bank.db", "core-fields=" + json.dumps(
        {"srsepc": {"QCI": text}, "osmo-hlr": {"imei": text}, "ueransim": {text: 1, "key": 1}}))
    for name in ("srsepc", "osmo-hlr", "ueransim"):
        assert ",x" not in export(name).stdout and "key: 1\n" not in export(name).stdout
