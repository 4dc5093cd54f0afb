"""Experiments without C: several faults, set, replay, seeds and filters."""

import json
import shlex
import sys
from pathlib import Path

import pytest

from harness import IMSI, SOURCE, vuicc, vuicc_json
from lab import FILES, auth, names

ZEROS = "00" * 16


@pytest.fixture(autouse=True)
def lab(in_scratch_directory):
    vuicc("new", "my.card", f"imsi={IMSI}", "--network", "lab.net")


def refusal(*words):
    return vuicc("auth", *words, *FILES, status=2).stderr


def faults(*texts):
    return [word for text in texts for word in ("--fault", text)]


def fates(result):
    return {m["number"]: m["fate"] for m in result["messages"] if "fate" in m}


def python(answer):
    """A filter that answers each message `m` with the value of an expression."""
    code = ("import json, sys\nfor line in sys.stdin:\n    m = json.loads(line)\n"
            f"    print(json.dumps({answer}), flush=True)")
    return "--filter", shlex.join([sys.executable, "-S", "-c", code])


def test_several_faults_befall_one_run():
    result = auth("eps-attach", *faults("drop:2", "drop:4", "repeat:5"))
    assert fates(result) == {2: "lost", 4: "lost", 6: "repeated"}


def test_set_changes_one_field_and_shows_what_arrived():
    plain = auth("aka", "--seed", 1)["messages"][2]
    result = auth("aka", "--seed", 1, *faults(f"set:3:rand={ZEROS}"), status=1)
    altered = result["messages"][2]
    assert altered["fields"] == {"RAND": ZEROS, "AUTN": plain["fields"]["AUTN"],
                                 "arrived as": altered["hex"]}
    assert result["messages"][2]["hex"] == "12" + ZEROS + plain["fields"]["AUTN"]
    assert "MAC failure" in result["reason"]


@pytest.mark.parametrize("number", [4, 6], ids=["integrity protected", "ciphered"])
def test_a_flipped_nas_message_keeps_the_names_of_its_fields(number):
    sent = auth("eps-attach", "--seed", 1)["messages"][number - 1]["fields"]
    result = auth("eps-attach", "--seed", 1, *faults(f"flip:{number}"), status=None)
    fields = result["messages"][number - 1]["fields"]
    assert fields.keys() >= sent.keys() and fields["protection"] == sent["protection"]
    assert fields.get("additional capability", "F000F001") == "F000F001"


def test_set_reaches_the_elements_and_the_header_of_nas():
    result = auth("eps-attach", "--seed", 1, *faults("set:4:algorithms=11"), status=None)
    command = result["messages"][3]
    assert command["fields"]["algorithms"] == "EEA1, EIA1" and command["fate"] == "altered"
    assert names(result)[4] == "Security Mode Reject"
    result = auth("eps-attach", "--seed", 1, *faults("set:5:MAC=01020304"), status=None)
    assert result["messages"][4]["hex"][2:10] == "01020304"
    assert any("integrity check" in note["text"] for note in result["notes"])


def test_a_replayed_challenge_is_stale():
    old = auth("aka")
    Path("run#1.json").write_text(json.dumps(old), encoding="utf-16")
    result = auth("aka", *faults("replay:3:run#1.json#3"), status=1)
    assert result["messages"][2]["hex"] == old["messages"][2]["hex"]
    assert names(result)[3] == "Synchronisation Failure"


def test_replays_go_to_their_own_recipient_and_follow_each_other():
    Path("old.json").write_text(json.dumps(auth("gsm")))
    result = auth("gsm", *faults("replay:2:old.json#3", "replay:2:old.json#5"), status=1)
    assert [(m["to"], m["name"]) for m in result["messages"][1:3]] == [
        ("MS", "Authentication Request"), ("MS", "Accept")]


@pytest.mark.parametrize("fault, says", [
    ("set:3:RAND", "set:N:FIELD=HEX"),
    ("set:3:RAND=0", "bytes of hex"),
    ("set:3:RAND=00", "RAND has 16 bytes, not 1"),
    ("set:3:RES=00", "no field 'RES'; use RAND, AUTN, or 'hex'"),
    ("replay:3:none.json#1", "none.json"),
    ("replay:3:old.json", "replay:N:FILE#M"),
    ("replay:3:old.json#2", "no message 2"),
    ("replay:3:old.json#1", "lacks"),
])
def test_a_bad_fault_is_explained(fault, says):
    Path("old.json").write_text('{"messages": [{"hex": "18"}]}')
    assert says in refusal("aka", *faults(fault))


@pytest.mark.parametrize("procedure", ["aka", "eps-attach", "ssd-update", "5g-aka",
                                       "chain-roam --vlr north", "pk-aka --vlr north"])
def test_a_seed_repeats_a_run_and_changes_no_file(procedure):
    before = [Path(name).read_bytes() for name in FILES[1::2]]
    first, again, other = (auth(procedure, "--secrets", "--seed", n) for n in (7, 7, 8))
    assert first == again != other
    assert before == [Path(name).read_bytes() for name in FILES[1::2]]


def test_a_seed_needs_files_and_repeats_a_scenario():
    assert "copies" in vuicc("auth", "aka", "--reader", 0, "--network", "lab.net", "--seed", 1,
                             status=2).stderr
    for name in {row["name"] for row in vuicc_json("scenario")["scenarios"]} - {"roaming-cost"}:
        first, again, other = (vuicc_json("scenario", name, "--seed", n) for n in (7, 7, 8))
        assert first == again != other, name


def test_a_filter_that_echoes_changes_nothing():
    assert auth("eps-attach", "--seed", 1, "--filter", "cat") == auth("eps-attach", "--seed", 1)


def test_a_filter_drops_repeats_alters_and_invents():
    result = auth("eps-attach", *python("{2: None, 3: [m, m]}.get(m['number'], m)"))
    assert fates(result) == {2: "lost", 4: "repeated"}
    result = auth("aka", *python("{'fields': {'IMSI': '001019'}} if m['number'] == 2 else m"),
                  status=1)
    assert "unknown subscriber 001019" in result["reason"]
    result = auth("aka", *python("{'name': 'Mine', 'hex': '11'} if m['number'] == 5 else m"),
                  status=1)
    assert (names(result)[4], result["reason"]) == ("Mine", "MS: rejected by the network")


def test_the_example_replaces_the_seed_and_the_binding_shows_it():
    example = shlex.join([sys.executable, str(SOURCE / "examples/replace_seed.py")])
    result = auth("chain-roam", "--vlr", "north", "--filter", example, status=1)
    assert fates(result) == {1: "altered"}
    assert names(result) == ["Roaming Request", "Roaming Query", "Denial", "Refusal"]
    auth("chain-roam", "--vlr", "north")


@pytest.mark.parametrize("command, says", [
    ("exit 3", "ended with status 3 before it answered"),
    ("kill -9 $$", "ended with signal 9"),
    ("cat; exit 4", "ended with status 4"),
    ("sleep 60 | cat", "no answer in 1 s"),
    ("yes", "not a line of JSON"),
    ("cat /dev/zero", "at most 256 KiB"),
    ("sed -u p", "more lines than it read"),
    ("sed -u s/.*/7/", "must be a JSON object"),
    ("sed -u s/hex/hax/", 'no key "hax"'),
    ("""sed -u 's/.*/{"hex": "xy"}/'""", "bytes of hex"),
])
def test_a_bad_filter_ends_the_run_with_an_error(command, says):
    error = refusal("aka", "--seed", 1, "--timeout", 1, "--filter", command)
    assert "--filter" in error and says in error
