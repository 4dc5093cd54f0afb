"""vuicc conform, on cards in memory and on a card in a real pcscd."""

import os
import re
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from harness import SOURCE, VUICC, peer, vuicc

OWN = """\
kind = apdu
source = Acme <"&> ü
[the MF is there]
clause = 10
00A4000C023F00 = 9000
[no such file]
clause = 9
00A4000C024E4E = 9000
"""
WRITER = """\
kind = apdu
source = Acme
[writes]
00D6850002 6465 = 9000
"""


def on_reader(card, *arguments, **options):
    peer("pcscd")
    return vuicc("exec", "--card", card, "--", VUICC, "conform", "--reader", 0, *arguments,
                 **options)


def test_every_vector_passes():
    sets = sum(len(re.findall(r"^\[", path.read_text(), re.M))
               for path in (SOURCE / "vectors").rglob("*.vec"))
    report = vuicc("conform").stdout
    assert report.endswith(f"\n{sets} passed, 0 failed\n")
    assert re.search(r"^ok +3GPP TS 35.208 4.3 +20 of 20$", report, re.M)


def test_a_failure_is_reported_by_clause_and_as_junit():
    Path("own").mkdir()
    Path(os.fsdecode(b"own/caf\xe9.vec")).write_text(OWN, encoding="utf-8")
    Path("own/notes.txt").write_text("not a vector file")
    report = vuicc("conform", "own", "--junit", "report.xml", status=1, errors="replace").stdout
    lines = report.splitlines()
    assert [line.split()[0] for line in lines] == ["FAIL", "FAIL", "ok", "1"]
    assert ".vec:8: expected 9000, got 6A82" in lines[1]
    assert lines[-1] == "1 passed, 1 failed"

    root = ElementTree.parse("report.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("2", "1")
    assert [suite.get("name") for suite in root] == ['Acme <"&> ü 9', 'Acme <"&> ü 10']
    assert "6A82" in root.find("testsuite/testcase[@name='no such file']/failure").get("message")


@pytest.mark.parametrize("arguments, status, message", [
    (["absent.vec"], 2, "absent.vec"),
    (["empty"], 2, "holds no *.vec file"),
    (["setting.vec"], 2, "setting.vec:3"),
    (["--reader", "0", "--unsafe"], 2, "scripts of your own"),
    (["good.vec", "--junit", "/dev/full"], 3, "cannot write /dev/full"),
])
def test_bad_input_gets_one_line(arguments, status, message):
    Path("empty").mkdir()
    Path("good.vec").write_text(WRITER)
    Path("setting.vec").write_text(WRITER + "card = imsi=12\n")
    errors = vuicc("conform", *arguments, status=status).stderr
    assert message in errors and errors.count("\n") == 1


@pytest.mark.parametrize("apps", ["usim,isim,sim", "usim"])
def test_somebody_elses_card_is_left_as_it_was(apps):
    vuicc("new", "other.card", f"apps={apps}", "imsi=262019876543210", "pin1=0000", "pin2=1111",
          "adm1=22222222", "pin1-enabled=on")
    before = Path("other.card").read_bytes()
    report = on_reader("other.card", "--verbose").stdout
    assert int(re.search(r"^(\d+) passed, 0 failed\n\Z", report, re.M)[1]) >= 20
    assert ("requires what this card lacks" in report) == (apps == "usim")
    assert Path("other.card").read_bytes() == before


def test_a_script_that_writes_needs_consent():
    vuicc("new", "other.card")
    Path("own.vec").write_text(WRITER)
    assert "no set could be tried" in on_reader("other.card", "own.vec", status=1).stderr
    assert vuicc("apdu", "--card", "other.card", "00B0850002").stdout == "FFFF 9000\n"
    assert on_reader("other.card", "own.vec", "--unsafe").stdout.endswith("1 passed, 0 failed\n")
    assert vuicc("apdu", "--card", "other.card", "00B0850002").stdout == "6465 9000\n"
