"""Banks and networks that grow, change and shrink, while their other cards are in use."""

import csv
import io
import os
import subprocess
from pathlib import Path

import pytest
from harness import K, OPC, SOURCE, VUICC, traced, vuicc, vuicc_json
from machine import ef_imsi
from old_files import content, execute, rows
from record_release import PLAIN

NET = "--network=lab.net"
PROCEDURES = ["aka", "eps-attach", "5g-aka", "cdma-terminate", "chain-roam --vlr=north",
              "pk-aka --vlr=north"]


def imsi(number):
    return f"00101{number:010}"


def make_bank(*more):
    vuicc("new", "bank", f"imsi={imsi(1)}", "--count", "3", *more)


def exported(name="bank"):
    text = vuicc("export", name, "--format", "csv", "--secrets").stdout
    return {row["imsi"]: row for row in csv.DictReader(io.StringIO(text))}


def shown(name):
    return vuicc_json("show", name, "--secrets", "--files")


def passed(procedure="aka"):
    return vuicc_json("auth", *procedure.split(), "--card=bank", NET, "--all")["passed"]


def as_csv(numbers):
    return "imsi,k,opc\n" + "".join(f"{imsi(n)},{K},{OPC}\n" for n in numbers)


class Powered:
    """A card in another process, which counts in one of its files."""

    def __init__(self, spawn, number):
        self.name, self.count = f"bank:{imsi(number)}", 0
        self.shell = spawn(VUICC, "shell", "--card", self.name, stdin=subprocess.PIPE,
                           stdout=subprocess.PIPE, text=True)
        self.write()

    def write(self):
        self.count += 1
        print(f"00D6850002{self.count:04X}", file=self.shell.stdin, flush=True)
        assert self.shell.stdout.readline().startswith("9000")

    def stop(self):
        self.write()
        self.shell.communicate(timeout=60)
        assert vuicc("apdu", "--card", self.name, "00B0850002").stdout == f"{self.count:04X} 9000\n"


def test_appended_cards_follow_on_and_the_old_ones_keep_their_state(spawn):
    make_bank("msisdn=4930100", NET)
    passed()
    before, powered = shown(f"bank:{imsi(1)}"), Powered(spawn, 2)
    vuicc("new", "bank", "--append", "--count", "2", NET)
    vuicc("import", "-", "bank", "--append", NET, input=as_csv([50]))
    powered.stop()
    assert shown(f"bank:{imsi(1)}") == before
    cards = exported()
    assert list(cards) == [imsi(n) for n in (1, 2, 3, 4, 5, 50)]
    assert cards[imsi(5)]["msisdn"] == "4930104" and not cards[imsi(50)]["msisdn"]
    secrets = [card[name] for card in cards.values() for name in ("k", "chain-kc", "chain-kmh")]
    assert len(set(secrets)) == 18
    assert [passed(procedure) for procedure in PROCEDURES] == [6] * len(PROCEDURES)


def test_an_appended_card_owes_nothing_to_the_first_or_to_its_release():
    execute("bank", (SOURCE / "tests/releases/1/cards.sql").read_text())
    before = shown(f"bank:{PLAIN}")
    settings = [f"imsi={imsi(9)}", "iccid=8988211000000000001", f"k={K}", f"opc={OPC}",
                "akey=0123456789abcdef", f"ssd={K}", "esn=80000001"]
    vuicc("new", "bank", "--append", *settings)
    vuicc("new", "alone", "--append", *settings)
    assert shown(f"bank:{imsi(9)}") == shown("alone") and shown(f"bank:{PLAIN}") == before


def test_each_card_of_a_batch_is_enrolled_with_its_own_settings():
    """Rows have the same cells filled as the one before, or others."""
    cells = [("", ""), ("9001", ""), ("9002", ""), ("", "000000000040"), ("", ""), ("9003", "")]
    vuicc("import", "-", "bank", NET, input="imsi,k,opc,amf,sqn\n" + "".join(
        f"{imsi(n)},{K},{OPC},{amf},{sqn}\n" for n, (amf, sqn) in enumerate(cells)))
    assert [(row["amf"], row["sqn"]) for row in exported("lab.net").values()] == [
        (amf or "8000", sqn or "000000000000") for amf, sqn in cells]


def test_a_slow_import_keeps_no_card_waiting_and_loses_a_race_whole(spawn):
    make_bank()
    powered = Powered(spawn, 1)
    importer = spawn(VUICC, "import", "-", "bank", "--append", stdin=subprocess.PIPE,
                     stderr=subprocess.PIPE, text=True)
    importer.stdin.write(as_csv(range(100, 2000)))  # more than the pipe holds
    importer.stdin.flush()
    powered.stop()
    vuicc("new", "bank", "--append", f"imsi={imsi(100)}")
    assert "another card" in importer.communicate(timeout=60)[1] and importer.returncode == 2
    assert vuicc_json("show", "bank")["count"] == 4


@pytest.mark.parametrize("command, word", [
    (f"new bank --append imsi={imsi(0)} --count 2", "duplicate"),
    (f"new bank --append imsi={imsi(6)} --count 2 {NET}", "already in lab.net"),
    ("import rows.csv bank --append --network=new.net", "line 4"),
    ("set bank --all iccid=8988211000000000001", "its own"),
    ("set bank --all spn=Lab res-bits=256", imsi(1)),
    ("remove bank", "is a bank"),
    (f"remove bank:{imsi(7)} {NET}", "no card"),
    ("network enrol lab.net clash", "other keys"),
])
def test_what_is_refused_changes_neither_file(command, word):
    make_bank(NET)
    vuicc("new", "other", f"imsi={imsi(7)}", NET)
    vuicc("new", "clash", f"imsi={imsi(6)}", "--count", "2")
    Path("rows.csv").write_text(as_csv([20, 21, 3]))
    before = [content(path) for path in ("bank", "lab.net", "clash")]
    assert word in vuicc(*command.split(), status=2).stderr
    assert [content(path) for path in ("bank", "lab.net", "clash")] == before
    assert sorted(os.listdir()) == ["bank", "clash", "lab.net", "other", "rows.csv"]


def test_set_all_changes_every_card_or_none(spawn):
    make_bank(NET)
    passed()
    powered, before = Powered(spawn, 3), exported()
    assert imsi(3) in vuicc("set", "bank", "--all", "spn=Lab", status=3).stderr
    powered.stop()
    assert exported() == before
    vuicc("set", "bank", "--all", "spn=Lab")
    assert exported() == {name: {**card, "spn": "Lab"} for name, card in before.items()}
    assert passed() == 3


def test_a_card_is_removed_unless_it_is_powered_and_its_key_goes_with_it(spawn):
    make_bank(NET)
    key, powered = bytes.fromhex(exported()[imsi(3)]["k"]), Powered(spawn, 2)
    assert "in use" in vuicc("remove", powered.name, NET, status=3).stderr
    vuicc("remove", f"bank:{imsi(3)}", NET)
    vuicc("remove", f"bank:{imsi(1)}")
    powered.stop()
    assert list(exported()) == [imsi(2)] and list(exported("lab.net")) == [imsi(1), imsi(2)]
    assert key not in Path("bank").read_bytes() + Path("lab.net").read_bytes()
    vuicc("remove", "bank", NET)
    vuicc("new", "bank", "--append", f"imsi={imsi(2)}", "--count", "2", NET)
    assert passed() == 2


def secrets_of(card):
    return [bytes.fromhex(card[name]) for name in ("k", "opc", "chain-kmh")]


def bytes_of(pattern):
    return b"".join(path.read_bytes() for path in Path().glob(pattern))


def test_the_first_card_leaves_nothing_in_the_tree_or_the_logs(spawn):
    make_bank(NET)
    powered = Powered(spawn, 2)
    gateway = spawn(VUICC, "network", "serve", "lab.net", "--eap-sim-db", "socket",
                    stderr=subprocess.PIPE)
    gateway.stderr.readline()
    vuicc("set", f"bank:{imsi(1)}", "spn=Gone for good")
    vuicc("new", "bank", "--append", NET)
    cards, third = exported(), shown(f"bank:{imsi(3)}")
    vuicc("remove", f"bank:{imsi(1)}", NET)
    vuicc("remove", f"bank:{imsi(4)}")
    vuicc("network", "remove", "lab.net", imsi(4))
    left = bytes_of("bank*") + bytes_of("lab.net*")
    traces = [*secrets_of(cards[imsi(1)]), *secrets_of(cards[imsi(4)]), b"Gone for good",
              imsi(1).encode(), bytes.fromhex(ef_imsi(imsi(1)))]
    assert [trace for trace in traces if trace in left] == []
    assert all(secret in left for secret in secrets_of(cards[imsi(3)]))
    powered.stop()
    assert shown(f"bank:{imsi(3)}") == third and passed() == 2


def test_a_key_stays_while_a_card_has_it_even_one_that_is_being_appended(spawn):
    vuicc("import", "-", "bank", input=as_csv([1, 2]))
    vuicc("remove", f"bank:{imsi(1)}")
    assert exported()[imsi(2)]["k"] == K
    importer = spawn(VUICC, "import", "-", "bank", "--append", stdin=subprocess.PIPE, text=True)
    importer.stdin.write(as_csv(range(100, 2000)))  # more than the pipe holds
    importer.stdin.flush()
    vuicc("remove", "bank")
    assert bytes.fromhex(K) not in bytes_of("bank*")
    importer.communicate(timeout=60)
    for number in (100, 1999):
        assert f"= {K}" in vuicc("show", f"bank:{imsi(number)}", "--secrets").stdout


def test_enrol_takes_the_cards_that_the_network_lacks(spawn):
    make_bank(NET)
    vuicc("new", "bank", "--append", "--count", "2", "pmsi=on")
    powered = Powered(spawn, 1)
    vuicc("network", "enrol", "lab.net", f"bank:{imsi(5)}")
    assert "1 card; the network had 4" in vuicc("network", "enrol", "lab.net", "bank").stderr
    powered.stop()
    assert [passed(procedure) for procedure in PROCEDURES] == [5] * len(PROCEDURES)
    os.unlink("lab.net")
    vuicc("network", "enrol", "lab.net", "bank")
    first = vuicc_json("auth", "aka", f"--card=bank:{imsi(4)}", NET)
    assert len(first["messages"]) == len(vuicc_json("auth", "aka", f"--card=bank:{imsi(4)}",
                                                    NET)["messages"])
    assert [passed(procedure) for procedure in PROCEDURES] == [5] * len(PROCEDURES)


def test_enrol_warns_of_cards_that_leave_another_network():
    make_bank(NET)
    vuicc("new", "bank", "--append")
    assert "3 of them came from another" in vuicc("network", "enrol", "other.net", "bank").stderr
    vuicc("network", "remove", "other.net", imsi(1))
    assert "warning" not in vuicc("network", "enrol", "other.net", "bank").stderr


def test_all_cards_of_an_empty_bank_do_not_pass():
    vuicc("new", "bank", NET)
    vuicc("remove", "bank", NET)
    assert "holds no card" in vuicc("auth", "aka", "--card=bank", NET, "--all", status=2).stderr


def test_a_removed_subscriber_leaves_no_row_even_if_it_was_damaged():
    make_bank("pmsi=on", NET)
    for procedure in PROCEDURES:
        passed(procedure)
    pseudonym = vuicc_json("network", "show", "lab.net", imsi(2))["pseudonym"]
    execute("lab.net", f"UPDATE subscriber SET amf = 1 WHERE imsi = '{imsi(2)}'")
    assert vuicc_json("auth", "aka", "--card=bank", NET, "--all", status=1)["passed"] == 2
    others = [line for line in content("lab.net")[1] if f"'{imsi(2)}'" not in line]
    vuicc("network", "remove", "lab.net", pseudonym)
    assert content("lab.net")[1] == others
    assert "unknown" in vuicc("network", "remove", "lab.net", imsi(2), status=1).stderr
    vuicc("network", "enrol", "lab.net", "bank")
    assert passed() == 3


def test_the_export_of_a_network_has_its_counters_and_makes_cards_that_it_accepts():
    make_bank(NET)
    vuicc("network", "set", "lab.net", imsi(2), "sqn=000000001000", "amf=9001")
    cards, subscribers = exported(), exported("lab.net")
    assert [(s["k"], s["opc"]) for s in subscribers.values()] == [
        (card["k"], card["opc"]) for card in cards.values()]
    assert (subscribers[imsi(2)]["sqn"], subscribers[imsi(2)]["amf"]) == ("000000001000", "9001")
    assert cards[imsi(1)]["k"] not in vuicc("export", "lab.net", "--format", "csv").stdout
    for name in ("csv", "open5gs", "srsepc", "osmo-hlr"):
        os.unlink("bank")
        vuicc("import", "-", "bank",
              input=vuicc("export", "lab.net", "--format", name, "--secrets").stdout)
        assert passed() == 3, name


def test_killed_at_any_write_an_append_is_whole_or_absent_and_enrol_finishes_it():
    make_bank(NET)
    files = {path: path.read_bytes() for path in Path().iterdir()}
    append = ["new", "bank", "--append", "--count", "2", NET]
    traced(["-e", "trace=pwrite64"], *append)
    count, seen = Path("calls").read_text().count("pwrite64"), set()
    for fatal in range(1, count + 1, 1 + count // 16):
        for path in Path().iterdir():
            path.unlink()
        for path, data in files.items():
            path.write_bytes(data)
        traced(["-e", f"inject=pwrite64:signal=KILL:when={fatal}"], *append, status=None)
        cards = vuicc_json("show", "bank")["count"]
        seen.add((cards, vuicc_json("network", "show", "lab.net")["subscriber-count"]))
        vuicc("network", "enrol", "lab.net", "bank")
        assert passed() == cards
    assert {(3, 3), (5, 5)} <= seen <= {(3, 3), (5, 3), (5, 5)}


def test_jobs_run_each_card_once_and_are_timed():
    vuicc("new", "bank", f"imsi={imsi(1)}", "--count", "300", NET)
    vuicc("network", "set", "lab.net", imsi(7), f"k={K}")
    command = ["auth", "aka", "--card=bank", NET, "--all", "--jobs", "4"]
    result = vuicc_json(*command, status=1)
    assert (result["passed"], [card["imsi"] for card in result["failures"]]) == (299, [imsi(7)])
    assert 0 < result["median_ms"] <= result["p99_ms"] < 1010 * result["seconds"]
    assert result["rate"] == pytest.approx(300 / result["seconds"], rel=0.01)
    assert rows("lab.net", "SELECT DISTINCT sqn >> 5 FROM subscriber") == [(1,)]
    assert "p99" in vuicc(*command, status=1).stdout.splitlines()[-1]
    assert "--jobs" in vuicc(*command, "--trace", status=2).stderr


@pytest.mark.parametrize("name, change", [
    ("bank", ["remove", f"bank:{imsi(190)}"]), ("bank", ["set", "bank", "--all", "amf=9000"]),
    ("lab.net", ["network", "remove", "lab.net", imsi(190)])])
def test_an_export_is_of_one_moment(spawn, name, change):
    """The pipe is so small that the export stands still long before the card that changes."""
    vuicc("new", "bank", f"imsi={imsi(1)}", "--count", "200", NET)
    command = ["export", name, "--format=hostapd", "--secrets"]
    before = vuicc(*command).stdout
    export = spawn(VUICC, *command, stdout=subprocess.PIPE, text=True, pipesize=4096)
    first = export.stdout.readline()
    vuicc(*change)
    assert (first + export.stdout.read(), export.wait(30)) == (before, 0)
    assert vuicc(*command).stdout != before
