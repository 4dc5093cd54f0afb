"""What the program does when the disk fails or a file is mistreated, and what --sync asks."""

import os
import re
import resource
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from harness import IMSI, K, VUICC, run, traced, vuicc, vuicc_json, wait_for
from machine import thinned
from old_files import BOUND_BY_MODES

UPDATE, READ = "00D68500026465", "00B0850002"


def state():
    return vuicc_json("show", "a.card", "--secrets"), vuicc("apdu", "--card", "a.card", READ).stdout


def unsynced_at_each_answer(*options):
    """The files with writes that no sync has followed, whenever an answer is printed."""
    vuicc("new", "a.card")
    traced(["-e", "trace=write,pwrite64,fsync,fdatasync"], "apdu", "--card", "a.card", *options,
           UPDATE, "00200081083030303030303030", "00D68500026672")
    dirty, seen = set(), []
    for call, fd, path in re.findall(r"^(\w+)\((\d+)<([^>]*)>", Path("calls").read_text(), re.M):
        if fd == "1":
            seen.append(set(dirty))
        elif "sync" in call:
            dirty.discard(path)
        elif "a.card" in path and not path.endswith("-shm"):
            dirty.add(path)
    return seen


def test_with_sync_no_answer_leaves_before_the_disk_has_its_change():
    assert unsynced_at_each_answer("--sync") == [set()] * 3


def test_without_sync_each_change_is_written_but_not_waited_for():
    assert [bool(dirty) for dirty in unsynced_at_each_answer()] == [True] * 3


def test_a_stamp_whose_sync_failed_is_synced_again():
    """After a checkpoint the log starts afresh, and a second attempt keeps the same salts."""
    def calls_of(name, *options):
        vuicc("new", name)
        traced(["-e", "trace=write,pwrite64,fdatasync", *options], "apdu", f"--card={name}",
               *[UPDATE, "00D68500026672"] * 200, status=None)
        return Path("calls").read_text()

    stamps = list(re.finditer(r"a\.card>.*, 12, 72\)", calls := calls_of("a.card")))
    number = calls[:stamps[1].start()].count("fdatasync(") + 1
    calls = calls_of("b.card", "-e", f"inject=fdatasync:error=EIO:when={number}")
    after_refusal = calls.split('"6581')[1].split('"9000')
    assert any(re.search(r"fdatasync\(\d+<.*b\.card>\) += 0", part) for part in after_refusal[:2])


def test_a_commit_takes_one_lock():
    vuicc("new", "a.card")
    traced(["-e", "trace=write,fcntl"], "apdu", "--card", "a.card", UPDATE, "00D68500026672")
    between_answers = Path("calls").read_text().split("\nwrite(1")[1]
    assert re.findall(r"l_type=(\w+)", between_answers) == ["F_WRLCK", "F_UNLCK"]


@pytest.mark.parametrize("call, error", [("pwrite64", "ENOSPC"), ("pwrite64", "EIO"),
                                         ("fdatasync", "EIO")])
@pytest.mark.parametrize("command", [["apdu", "--card", "a.card", "--sync", UPDATE],
                                     ["set", "a.card", "spn=Other", "imsi=001019999999999"]],
                         ids=["apdu", "set"])
def test_whichever_call_fails_first_the_answer_tells_the_state(command, call, error):
    vuicc("new", "a.card")
    pristine, old = Path("a.card").read_bytes(), state()
    traced(["-e", f"trace={call}"], *command)
    count, new = Path("calls").read_text().count(call), state()
    assert new != old
    for first in thinned(range(1, count + 1, 1 + count // 8)):
        for path in Path().glob("a.card-*"):
            path.unlink()
        Path("a.card").write_bytes(pristine)
        done = traced(["-e", f"inject={call}:error={error}:when={first}+"], *command, status=None)
        refused = done.returncode == 3 or done.stdout == "6581\n"
        assert refused or done.returncode == 0, done.stderr
        assert state() == (old if refused else new), f"from call {first} on"


@pytest.mark.parametrize("call", ["fsync", "fdatasync", "pwrite64"])
@pytest.mark.parametrize("others", [0, 1], ids=["new network", "old network"])
def test_killed_at_any_work_of_the_disk_cards_and_network_agree(call, others):
    def make(*options):
        for path in Path().iterdir():
            path.unlink()
        if others:
            vuicc("new", "other.card", "imsi=001019999999999", "--network", "lab.net")
        traced(options, "new", "bank.db", "--count", "3", "--network", "lab.net", status=None)
        enrolled = os.path.exists("lab.net") and vuicc_json("network", "show", "lab.net")
        return (vuicc_json("show", "bank.db")["count"] if os.path.exists("bank.db") else 0,
                enrolled["subscriber-count"] - others if enrolled else 0)

    assert make("-e", f"trace={call}") == (3, 3)
    count = Path("calls").read_text().count(call)
    for fatal in thinned(range(count, 0, -1 - count // 12)):
        assert make("-e", f"inject={call}:signal=KILL:when={fatal}") in [(0, 0), (3, 3)], fatal


def test_a_new_file_that_does_not_fit_leaves_nothing():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192))

    assert "a.card" in vuicc("new", "a.card", status=3, preexec_fn=limit).stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize("locked", ["cards", "cards/a?b#%41.card"])
def test_a_read_only_card_can_be_shown_and_works_again_once_it_is_writable(locked):
    card = "cards/a?b#%41.card"
    os.mkdir("cards")
    vuicc("new", card)
    os.chmod(locked, 0o500)
    assert IMSI in run(*BOUND_BY_MODES, VUICC, "show", card).stdout
    assert IMSI in run(*BOUND_BY_MODES, VUICC, "export", card, "--format", "csv").stdout
    assert "must be writable" in run(*BOUND_BY_MODES, VUICC, "set", card, "spn=x", status=3).stderr
    assert len(os.listdir("cards")) == 1
    os.chmod(locked, 0o700)
    run(*BOUND_BY_MODES, VUICC, "set", card, "spn=x")


def test_cards_that_the_network_has_are_kept_if_they_cannot_be_renamed():
    vuicc("new", "other.card", "imsi=001019999999999", "--network", "lab.net")
    done = traced(["-e", "inject=renameat2:error=ENOSPC"], "new", "a.card", "--network", "lab.net",
                  status=3)
    assert ".a.card.partial is whole" in done.stderr
    os.rename(".a.card.partial", "a.card")
    vuicc("auth", "aka", "--card", "a.card", "--network", "lab.net")


def test_a_name_that_is_taken_during_an_import_enrols_nobody(spawn):
    importer = spawn(VUICC, "import", "-", "a.card", "--network", "lab.net", stdin=subprocess.PIPE,
                     stderr=subprocess.PIPE, text=True)
    importer.stdin.write("imsi,k,opc\n" + "".join(f"00101{n:010},{K},{K}\n" for n in range(200)))
    importer.stdin.flush()
    wait_for(Path(".a.card.partial").exists, "the import to begin")
    Path("a.card").write_text("mine")
    assert "never overwritten" in importer.communicate(timeout=60)[1]
    assert os.listdir() == ["a.card"] and Path("a.card").read_text() == "mine"


def test_on_a_full_disk_files_can_be_read_with_their_logs_but_not_changed():
    vuicc("new", "a.card", "--network", "lab.net")
    traced(["-e", "inject=write:signal=KILL"], "apdu", "--card", "a.card", UPDATE, status=None)
    assert Path("a.card-wal").stat().st_size > 0
    full = ["-e", "inject=pwrite64:error=ENOSPC"]
    assert '"6465"' in traced(full, "show", "a.card", "--files", "--json").stdout
    assert IMSI in traced(full, "export", "a.card", "--format", "csv").stdout
    assert IMSI in traced(full, "network", "show", "lab.net").stdout
    for command in (["set", "a.card", "spn=x"], ["network", "serve", "lab.net", "--eap-sim-db=s"]):
        assert "the disk is full" in traced(full, *command, status=3).stderr


def test_a_card_that_is_renamed_while_powered_keeps_its_changes(spawn):
    vuicc("new", "a.card")
    shell = spawn(VUICC, "shell", "--card", "a.card", stdin=subprocess.PIPE,
                  stdout=subprocess.PIPE, text=True)
    print(UPDATE, file=shell.stdin, flush=True)
    assert shell.stdout.readline().startswith("9000")
    os.rename("a.card", "b.card")
    vuicc("show", "b.card")
    assert shell.communicate("00D685010166\n", timeout=60)[0].startswith("9000")
    assert vuicc("apdu", "--card", "b.card", READ).stdout == "6466 9000\n"


@pytest.mark.parametrize("name", ["a.card-wal", "a.card-shm", "a.card-journal"])
def test_no_file_gets_a_name_that_sqlite_would_delete(name):
    assert "for a log" in vuicc("new", "a.card", "--network", name, status=2).stderr
    assert not os.listdir()


def test_a_file_that_lost_its_last_bytes_is_refused():
    vuicc("new", "a.card", "--network", "lab.net")
    os.truncate("lab.net", os.path.getsize("lab.net") - 1)
    assert "cut short" in vuicc("network", "show", "lab.net", status=2).stderr


@pytest.mark.parametrize("column, value", [("sqn", "'ff9bb4d0b607'"), ("last_rand", "x'00'")])
def test_a_value_of_the_wrong_type_or_length_is_named(column, value):
    vuicc("new", "a.card", "--network", "lab.net")
    with closing(sqlite3.connect("lab.net")) as network, network:
        network.execute(f"UPDATE subscriber SET {column} = {value}")
    assert f"({column} has" in vuicc("network", "vector", "lab.net", IMSI, status=2).stderr


def test_all_cards_fail_as_one_would_if_the_bank_cannot_be_written():
    vuicc("new", "bank", "--count", "3", "--network", "lab.net")
    command = ["auth", "aka", "--card=bank", "--network=lab.net", "--all"]
    for path in ("bank-wal", "bank-shm"):
        done = traced(["-P", Path(path).resolve(), "-e", "inject=pwrite64:error=ENOSPC"], *command,
                      status=3)
        assert "disk is full" in done.stderr
    os.chmod("bank", 0o400)
    assert "must be writable" in run(*BOUND_BY_MODES, VUICC, *command, status=3).stderr


@pytest.mark.parametrize("name", ["a", "a" * 251], ids=["short name", "long name"])
def test_a_path_of_499_bytes_works_and_one_too_long_is_named(name):
    room = 499 - len(f"{Path.cwd()}///{name}")
    directory = Path("d" * (room // 2), "d" * (room - room // 2))
    directory.mkdir(parents=True)
    card, network = directory / name, directory / name.replace("a", "n")
    assert len(str(card.resolve())) == 499
    vuicc("new", card, "--network", network)
    vuicc("auth", "aka", "--card", card, "--network", network)
    assert "too long" in vuicc("new", f"{card}123456", status=2).stderr
    assert len(os.listdir(directory)) == 2
