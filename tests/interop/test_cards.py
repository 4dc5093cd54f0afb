"""vuicc new, set and show; card files and banks; the library."""

import os
import re
import sqlite3
import subprocess
from pathlib import Path

import pytest

from harness import (BUILD, IMSI, OP, OPC, SELECT_USIM, SOURCE, VERIFY_ADM1, VUICC, K, peer, run,
                     vuicc, vuicc_json)

READ_IMSI = [SELECT_USIM, "00B0870009"]


def show(name="card.db", *arguments):
    return vuicc_json("show", name, "--secrets", *arguments)


def answers(*commands, card="card.db"):
    return vuicc("apdu", "--card", card, *commands).stdout.split("\n")[:-1]


def test_a_new_card_has_the_defaults_and_random_keys():
    vuicc("new", "card.db")
    vuicc("new", "other.db")
    card = show()
    assert {
        key: card[key]
        for key in ("imsi", "algo", "pin1", "puk2", "adm1", "pin1-enabled", "sqn")
    } == {
        "imsi": IMSI,
        "algo": "milenage",
        "pin1": "1234",
        "puk2": "87654321",
        "adm1": "88888888",
        "pin1-enabled": "off",
        "sqn": "000000000000"
    }
    assert all(card[key] != show("other.db")[key] for key in ("k", "opc", "akey"))
    assert os.stat("card.db").st_mode & 0o777 == 0o600 and sorted(
        os.listdir()) == ["card.db", "other.db"]


def test_secrets_are_shown_only_on_request():
    vuicc("new", "card.db", f"k={K}", f"op={OP}", "pin1=4711", f"ADF.USIM/EF.Keys=01{'AB' * 32}")
    for options in ([], ["--json"], ["--files"], ["--files", "--json"]):
        text = vuicc("show", "card.db", *options).stdout.lower()
        assert not any(secret in text for secret in (K, OP, OPC, "4711", "ab" * 16))
    assert "AB" * 32 in vuicc("show", "card.db", "--files", "--secrets").stdout


def test_opc_follows_op_and_k():
    vuicc("new", "card.db", f"op={OP}")
    vuicc("set", "card.db", "k=" + ":".join(K[i:i + 2] for i in range(0, 32, 2)).upper())
    assert show()["opc"] == OPC
    vuicc("set", "card.db", f"opc={K}")
    assert "op" not in show()


@pytest.mark.parametrize("settings, file, content", [
    (["imsi=26201123456789"], "MF/DF.GSM/EF.IMSI", "0821261021436587F9"),
    (["imsi=310150123456789", "mnc-length=3"], "MF/ADF.USIM/EF.HPLMNwAcT", "130051C880"),
    (["iccid=8988 2110 0000 0005 010F"], "MF/EF.ICCID", "988812010000005010F0"),
    (["msisdn=+49 151"], "MF/DF.TELECOM/EF.MSISDN", "FF" * 10 + "04919451F1"),
    (["spn=Zü@"], "MF/DF.GSM/EF.SPN", "005A7E00"),
    (["spn=Сеть 1"], "MF/ADF.USIM/EF.SPN", "00810608A1B5C2CC2031"),
    (["spn=中国"], "MF/ADF.USIM/EF.SPN", "00804E2D56FD"),
    (["routing-indicator=71"], "MF/ADF.USIM/DF.5GS/EF.Routing_Indicator", "17FF0000"),
    (["impi=a@b"], "MF/ADF.ISIM/EF.IMPI", "8003614062"),
    (["7F20/6F7B=62F210"], "MF/ADF.USIM/EF.FPLMN", "62F210"),
    (["adf.usim/ef.smsp:size=76", "ADF.USIM/EF.SMSP#2=01"
      ], "MF/DF.TELECOM/EF.SMSP", "FF" * 38 + "01"),
    (["7F10/AF01:fcp=620F820241218A01058B036F0605800102", "7F10/AF01=AB"
      ], "MF/DF.TELECOM/AF01", "AB"),
])
def test_a_setting_reaches_its_file_and_reads_back(settings, file, content):
    vuicc("new", "card.db")
    vuicc("set", "card.db", *settings)
    card = show("card.db", "--files")
    assert {each["path"]: each for each in card["files"]}[file]["content"] == content
    name, value = settings[0].split("=")
    if name in ("imsi", "spn", "impi", "routing-indicator"):
        assert card[name] == value


def test_ef_ursp_can_be_added_as_the_manual_says():
    (setting,) = re.findall(r"\S+/4F0B:fcp=\w+", (SOURCE / "docs/uicc.md").read_text())
    vuicc("new", "card.db", setting)
    done = vuicc("apdu", "--card", "card.db", SELECT_USIM, "00A4000C025FC0",
                 VERIFY_ADM1, "80DB008B048002AABB", "80CB008B0180")
    assert done.stdout.splitlines()[-2:] == ["9000", "8002AABB 9000"]


def test_ims_identities_follow_the_imsi_unless_they_were_set():
    vuicc("new", "card.db", "impu=sip:me@example.org tel:+1555")
    vuicc("set", "card.db", "imsi=262011234567890")
    card = show()
    assert card["impi"] == "262011234567890@ims.mnc001.mcc262.3gppnetwork.org"
    assert card["impu"] == "sip:me@example.org tel:+1555"


def test_an_application_that_is_switched_off_comes_back_whole():
    vuicc("new", "card.db", "impi=a@b", "apps=usim")
    assert answers("00A4040C07A0000000871004", "00A4000C027F20", "A0A40000023F00",
                   "00B202F426") == ["6A82", "6A82", "6E00", "FF" * 38 + " 9000"]
    vuicc("set", "card.db", "apps=usim,isim")
    assert answers("00A4040C07A0000000871004", "00B0820005") == ["9000", "8003614062 9000"]


def test_no_file_holds_the_imsi_behind_a_pseudonym():
    vuicc("new", "card.db")
    vuicc("set", "card.db", "pmsi=on")
    card = show("card.db", "--files")
    forms = ["1032547698", IMSI[5:].encode().hex()]
    assert card["imsi"] == IMSI != card["pseudonym"] == card["imsi-m"]
    assert not any(form in file.get("content", "") for file in card["files"] for form in forms)
    vuicc("set", "card.db", "pmsi=off")
    assert answers(*READ_IMSI)[1] == "080910101032547698 9000"


@pytest.mark.parametrize("setting, complaint", [
    ("k=" + K[:30], "k: needs 32 hex digits, not 30"),
    ("k=" + K + K, "k: needs 32 hex digits, not 64"),
    ("opc=" + "g" * 32, "character 1 is not one"),
    ("imsy=1", "did you mean 'imsi'"),
    ("imsi=12x456789", "not 6 to 15 digits"),
    ("pin1=123", "4 to 8 digits"),
    ("sqn=96", "needs 12 hex digits; decimal 96 is 000000000060"),
    ("EF.SPN=00", "give the file's path"),
    ("--imsi=001010000000001", "write imsi=VALUE"),
    ("-x", "unknown option -x;"),
    ("algo=tuak", "tuak needs top or topc"),
    ("top=" + K + K, "algo=milenage takes op or opc"),
    ("res-bits=256", "res-bits"),
    ("apps=usim,csim", "'csim' is none of"),
    ("atr=3B9F", "atr: "),
    ("suci-scheme=a", "needs suci-key"),
    ("spn=" + "x" * 17, "at most 16"),
    ("ADF.USIM/EF.AD=0000000200", "at most 4"),
    ("ADF.USIM/EF.SMS#11=00", "records 1 to 10"),
    ("ADF.USIM/EF.NONE=00", "not the path of a file"),
    ("MF:fcp=none", "cannot be deleted"),
    (K, "not of the form KEY=VALUE"),
])
def test_a_wrong_setting_gets_one_line_and_changes_nothing(setting, complaint):
    vuicc("new", "card.db")
    before = show("card.db", "--files")
    errors = vuicc("set", "card.db", "msisdn=123", setting, status=2).stderr
    assert complaint in errors and errors.count("\n") == 1 and K[:30] not in errors
    assert show("card.db", "--files") == before


def test_an_odd_iccid_is_taken_with_a_warning():
    assert "check digit" in vuicc("new", "card.db", "iccid=8988211000000005011").stderr
    assert show()["iccid"] == "8988211000000005011"


def test_what_show_prints_is_a_profile_even_from_windows():
    vuicc("new", "card.db", "spn=a # b", "algo=tuak", "pin2-tries=1", "pmsi=on",
          "adm1=00ff00ff00ff00ff")
    text = vuicc("show", "card.db", "--secrets").stdout
    Path("profile").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    vuicc("new", "copy.db", "--profile", "profile")
    assert show("copy.db", "--files") == show("card.db", "--files")


def test_a_profile_names_its_bad_line_and_yields_to_the_command_line():
    Path("profile").write_text("# lab\n PIN1 = 1111  # old\npin2='2222'\n")
    vuicc("new", "card.db", "--profile", "profile", "pin1=3333")
    assert (show()["pin1"], show()["pin2"]) == ("3333", "2222")
    for line in ("pim1 = 1111", "pin1 = 11", "pin1"):
        Path("profile").write_text(f"\n{line}\n")
        assert "profile:2: " in vuicc("new", "other.db", "--profile", "profile", status=2).stderr


def test_a_profile_from_show_serves_other_subscribers():
    vuicc("new", "card.db", "ims-domain=lab.example")
    Path("profile").write_text(vuicc("show", "card.db", "--secrets").stdout)
    vuicc("new", "bank.db", "--profile", "profile", "imsi=001010000000001", "--count", 2, f"k={K}",
          f"op={OP}")
    card = show("bank.db:001010000000002")
    assert card["impi"][:15] == card["impu"][4:19] == card["imsi-m"] == card["imsi"]
    assert (card["acc"], card["ims-domain"], card["opc"]) == ("0004", "lab.example", OPC)


@pytest.mark.parametrize("text", [
    "imsi = '{imsi}\npin1 = =\"0042\"\n\"apps = usim,sim\"\n",
    "Lab card\n\nIMSI\t= {imsi}\n,,\nPIN1\u00a0= 0042\napps=usim, sim",
    'Setting,Value\nimsi,\'{imsi}\npin1,="0042",\n"apps","usim,sim"\n',
    "imsi;{imsi}\n;\npin1;0042\napps;usim,sim\n",
    "imsi\t{imsi}\npin1\t0042\napps\tusim,sim\n",
])
def test_a_profile_may_come_from_a_spreadsheet(text):
    Path("profile").write_text(text.format(imsi="001010000000042"))
    vuicc("new", "card.db", "--profile", "profile")
    assert [show()[key] for key in ("imsi", "pin1", "apps")] == [
        "001010000000042", "0042", "usim,sim"]


@pytest.mark.parametrize("text, complaint", [
    ("", "holds no setting"), (f"{K}\npin1=1111", "profile:1: not of"),
    ("imsi: 001010000000001\npin1=1111", "profile:1: not of"),
    ("pin1=1111\nLab", "profile:2: not of"),
])
def test_no_setting_is_lost_from_a_profile_in_silence(text, complaint):
    Path("profile").write_text(text)
    assert complaint in vuicc("new", "card.db", "--profile", "profile", status=2).stderr


def test_a_key_number_may_be_set_before_its_key():
    vuicc("new", "card.db", "suci-key-id=7")
    vuicc("set", "card.db", "suci-scheme=a", "suci-key=09" + "00" * 31)
    assert show()["suci-key-id"] == "7"


def test_iccids_without_a_check_digit_rise_by_one():
    vuicc("new", "bank.db", "iccid=8988211000000000002", "--count", 4)
    assert [card["iccid"][-2:] for card in vuicc_json("show", "bank.db")["cards"]] == [
        "02", "03", "04", "05"]


def test_a_file_that_was_left_out_or_is_meant_to_grow_is_not_made():
    vuicc("new", "bank.db", "--count", 2)
    assert "cannot grow" in vuicc("new", "bank.db:001010000000001", status=2).stderr
    for command in ("new", "set"):
        assert K not in vuicc(command, f"k={K}", "spn=Lab", status=2).stderr
    assert os.listdir() == ["bank.db"]


def test_a_long_value_is_quoted_in_whole_characters():
    assert "８?' is not" in vuicc("new", "card.db", "iccid=" + "８" * 19, status=2).stderr


def test_new_never_overwrites():
    Path("card.db").write_text("mine")
    os.symlink("nowhere", "link.db")
    for name in ("card.db", "link.db"):
        assert "exists" in vuicc("new", name, "--network", "net.db", status=2).stderr
    vuicc("new", "same.db", "--network", "./same.db", status=2)
    assert Path("card.db").read_text() == "mine" and sorted(os.listdir()) == ["card.db", "link.db"]


def sql(statement):
    with sqlite3.connect("card.db") as database:
        database.execute(statement)
    database.close()


@pytest.mark.parametrize("spoil, complaint", [
    (lambda: Path("card.db").write_text("text"), "not a vuicc card file"),
    (lambda: Path("card.db").write_text(""), "not a vuicc card file"),
    (lambda: os.replace("net.db", "card.db"), "not a vuicc card file"),
    (lambda: sql("PRAGMA user_version = 99"), "format 99, from a newer vuicc"),
    (lambda: os.truncate("card.db", 9000), "damaged"),
    (lambda: sql("DROP TABLE item"), "damaged"),
    (lambda: sql("DELETE FROM tree"), "damaged"),
])
def test_a_foreign_or_damaged_file_is_named_and_left_alone(spoil, complaint):
    vuicc("new", "card.db", "--network", "net.db")
    spoil()
    before = Path("card.db").read_bytes()
    for command in (["show", "card.db"], ["set", "card.db",
                                          "pin1=1111"], ["apdu", "--card", "card.db", "00"]):
        errors = vuicc(*command, status=2).stderr
        assert complaint in errors and errors.count("\n") == 1
    assert Path("card.db").read_bytes() == before


def test_a_missing_file_is_not_made():
    assert "No such file" in vuicc("set", "card.db", "pin1=1111", status=2).stderr
    assert os.listdir() == []


def test_a_file_name_is_only_a_name():
    for name in (":memory:", "file:x?mode=memory", "a:123"):
        vuicc("new", f"./{name}")
        assert show(name)["imsi"] == IMSI


def test_the_log_of_a_deleted_card_does_not_haunt_its_successor(spawn):
    vuicc("new", "card.db")
    holder = power(spawn, "card.db", "0020008108FFFFFFFFFFFFFFFF")
    holder.kill()
    holder.wait()
    os.remove("card.db")
    vuicc("new", "card.db")
    assert show()["pin2-tries"] == "3"


def test_a_bank_has_rising_numbers_and_keys_of_its_own():
    vuicc("new", "bank.db", "imsi=001010000000099", "iccid=8988211000000005093", "msisdn=+4999",
          "--count", "3")
    assert vuicc_json("show", "bank.db") == {"count": 3, "cards": [
        {"imsi": "001010000000099", "iccid": "8988211000000005093"},
        {"imsi": "001010000000100", "iccid": "8988211000000005101"},
        {"imsi": "001010000000101", "iccid": "8988211000000005119"}]}
    first, last = show("bank.db:001010000000099"), show("bank.db:001010000000101")
    assert last["msisdn"] == "+5001" and last["k"] != first["k"] and last["impi"].startswith(
        last["imsi"])
    assert "bank.db:IMSI" in vuicc("set", "bank.db", "pin1=1111", status=2).stderr
    assert "no card with IMSI" in vuicc("show", "bank.db:001010000000102", status=2).stderr
    assert "no room" in vuicc("new", "full.db", "imsi=001019999999999", "--count", "2",
                              status=2).stderr


def test_a_change_to_one_card_of_a_bank_reaches_no_other():
    vuicc("new", "bank.db", "imsi=001010000000001", "spn=Lab", "--count", "2")
    second = show("bank.db:001010000000002", "--files")
    vuicc("set", "bank.db:001010000000001", "imsi=001010000000007", "spn=", "DF.GSM:fcp=none",
          f"k={K}")
    assert show("bank.db:001010000000002",
                "--files") == second and "spn" not in show("bank.db:001010000000007")
    assert "duplicate" in vuicc("set", "bank.db:001010000000007", "imsi=001010000000002",
                                status=2).stderr


def test_a_bank_takes_under_a_kibibyte_a_card_even_where_all_differs():
    rows = [f"{1010000000000 + n:015},+49{n},{n:032},{n:032},{n:012},{n:04},{n:04}" + f",{n:08}" * 3
            for n in range(2000)]
    vuicc("import", "-", "bank.db", "pmsi=on", "--network", "net.db",
          input="\n".join(["imsi,msisdn,k,op,sqn,pin1,pin2,puk1,puk2,adm1"] + rows))
    assert os.path.getsize("bank.db") < len(rows) * 1024


def power(spawn, card, command=SELECT_USIM):
    """A process that holds the card, once it has answered the command."""
    shell = spawn(VUICC, "shell", "--card", card, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                  text=True)
    shell.stdin.write(command + "\n")
    shell.stdin.flush()
    assert shell.stdout.readline()
    return shell


def test_one_process_powers_a_card_while_others_use_its_neighbours(spawn):
    vuicc("new", "bank.db", "imsi=001010000000001", "--count", "2")
    holder = power(spawn, "bank.db:001010000000001", "0020008108FFFFFFFFFFFFFFFF")
    assert "in use" in vuicc("set", "bank.db:001010000000001", "pin1=1111", status=3).stderr
    assert show("bank.db:001010000000001")["pin2-tries"] == "2"
    assert answers("0020008108FFFFFFFFFFFFFFFF", card="bank.db:001010000000002") == ["63C2"]
    holder.kill()
    holder.wait()
    vuicc("set", "bank.db:001010000000001", "pin1=1111")


def test_the_manual_names_every_setting():
    page = "".join(path.read_text() for path in SOURCE.glob("docs/*.md"))
    rows = vuicc("new", "--help").stdout.split("Identity:")[1].split("Files, by")[0].splitlines()
    names = [row.split("=")[0].strip() for row in rows if "=" in row and row[2] != " "]
    assert len(names) > 50 and [name for name in names if f"`{name}`" not in page] == []


def test_the_example_program_reads_a_card_through_the_library():
    vuicc("new", "card.db", "imsi=26201123456789")
    assert run(BUILD / "tests/read_imsi").stdout == IMSI + "\n"
    assert run(BUILD / "tests/read_imsi", "card.db").stdout == "26201123456789\n"
    assert "none.db: No such file" in run(BUILD / "tests/read_imsi", "none.db", status=1).stderr


def test_the_library_exports_its_five_functions_alone():
    symbols = run(peer("nm"), "-D", "--defined-only",
                  next(BUILD.glob("lib*/**/libvuicc.so"))).stdout
    assert [line.split()[-1] for line in symbols.splitlines() if " T " in line] == [
        "vuicc_close", "vuicc_error", "vuicc_open", "vuicc_reset", "vuicc_transmit"]
