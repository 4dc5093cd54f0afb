"""Damage is refused, never taken for data: flipped bits, lost rows, stale logs, hard links."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from harness import IMSI, SOURCE, VUICC, K, peer, run, vuicc, vuicc_json
from old_files import execute, rows
from record_release import PLAIN, PSEUDONYMOUS

WRONG_PIN2, PIN2_TRIES = "002000810830303030FFFFFFFF", "0020008100"
FIRST, SECOND, THIRD = (f"00101000000010{n}" for n in range(3))
EXPORT = ["export", "bank", "--format", "csv", "--secrets"]


def make_bank():
    vuicc("new", "bank", f"imsi={FIRST}", "--count", "3", "--network", "lab.net")


def refused(*arguments):
    return "damaged" in vuicc(*arguments, status=2).stderr


def flip_in_file(path, value):
    data = bytearray(Path(path).read_bytes())
    assert data.count(value) == 1
    data[data.index(value) + len(value) // 2] ^= 0x10
    Path(path).write_bytes(data)


def key_of(imsi):
    return bytes.fromhex(vuicc_json("network", "show", "lab.net", imsi, "--secrets")["k"])


def test_a_flipped_bit_in_a_key_refuses_that_card_and_that_subscriber_alone():
    make_bank()
    key = key_of(SECOND)
    flip_in_file("bank", key)
    flip_in_file("lab.net", key)
    assert refused("apdu", f"--card=bank:{SECOND}", PIN2_TRIES) and refused(*EXPORT)
    assert refused("network", "vector", "lab.net", SECOND)
    vuicc("auth", "aka", f"--card=bank:{THIRD}", "--network", "lab.net")


def test_a_flipped_bit_in_what_the_cards_share_refuses_them_all():
    make_bank()
    flip_in_file("bank", key_of(FIRST))
    assert refused("show", f"bank:{FIRST}") and refused("show", f"bank:{THIRD}")


NEWEST_ROW = "card = 2 AND key = (SELECT max(key) FROM item WHERE card = 2)"


@pytest.mark.parametrize("damage, victims", [
    (f"DELETE FROM item WHERE {NEWEST_ROW}", [SECOND]),
    (f"UPDATE item SET card = 3 WHERE {NEWEST_ROW}", [SECOND, THIRD]),
    (f"UPDATE item SET key = 'other' WHERE {NEWEST_ROW}", [SECOND]),
    ("UPDATE card SET iccid = iccid || '0' WHERE id = 2", [SECOND]),
    ("DELETE FROM tree WHERE key = (SELECT max(key) FROM tree)", [FIRST, SECOND, THIRD]),
])
def test_a_row_that_is_lost_or_moved_is_noticed(damage, victims):
    make_bank()
    vuicc("auth", "aka", f"--card=bank:{SECOND}", "--network", "lab.net")
    execute("bank", damage)
    assert [imsi for imsi in (FIRST, SECOND, THIRD)
            if vuicc("show", f"bank:{imsi}", status=None).returncode == 2] == victims


def flipped(value):
    if isinstance(value, int):
        return value ^ 1
    if isinstance(value, str):
        return value[:-1] + chr(ord(value[-1]) ^ 1) if value else "1"
    return value and value[:-1] + bytes([value[-1] ^ 1])


SHOW = f"network show lab.net {PSEUDONYMOUS}"
AUTH = f"--card=cards:{PLAIN} --network=lab.net"
# For each table: a command that uses a row, and the columns by which that finds it.
READERS = {
    "subscriber": (SHOW, "imsi"), "pmsi": (SHOW, "imsi"), "cdma": (SHOW, "imsi"),
    "eps_registration": (SHOW, "imsi"), "chain_home": (SHOW, "imsi"),
    "chain_visitor": (SHOW, "imsi vid serial moved_to"), "pk_association": (SHOW, "imsi vid"),
    "pseudonym": ("network vector lab.net 001013427415571", "identity"),
    "sqn_stretch": (f"network vector lab.net {PLAIN}", "imsi"),
    "suci_key": ("network show lab.net", ""), "vlr": ("network show lab.net", ""),
}


@pytest.fixture
def migrated():
    for name, dump in (("cards", "cards.sql"), ("lab.net", "network.sql")):
        execute(name, (SOURCE / "tests/releases/1" / dump).read_text())
    execute("lab.net", f"INSERT INTO sqn_stretch VALUES ('{PLAIN}', 4096, 8192)")
    vuicc(*SHOW.split())


def test_every_table_of_keys_or_counters_has_checksums(migrated):
    tables = rows("lab.net", "SELECT name FROM sqlite_schema WHERE type = 'table'"
                             " AND sql NOT LIKE '%checksum%'")
    assert tables == [("chain_unanswered",), ("part",), ("pk_nonces",)]


@pytest.mark.parametrize("table", READERS)
def test_a_flipped_bit_in_any_column_of_the_network_is_refused(migrated, table):
    command, keys = READERS[table]
    sound = Path("lab.net").read_bytes()
    for column, in rows("lab.net", f"SELECT name FROM pragma_table_info('{table}')"):
        if column in keys.split():
            continue
        Path("lab.net").write_bytes(sound)
        with closing(sqlite3.connect("lab.net")) as network, network:
            network.execute("PRAGMA synchronous = OFF")
            network.create_function("flipped", 1, flipped)
            network.execute(f"UPDATE {table} SET {column} = flipped({column})")
        done = vuicc(*command.split(), status=None)
        assert done.returncode and (table == "pseudonym" or "damaged" in done.stderr), column


def test_a_card_of_format_1_gains_its_checksum(migrated):
    vuicc("auth", "aka", *AUTH.split())
    execute("cards", "UPDATE item SET value = x'00' WHERE card = 1 AND length(value) = 16")
    assert refused("show", f"cards:{PLAIN}")


def powered_after(spawn, apdu, card):
    shell = spawn(VUICC, "shell", "--card", card, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                  text=True)
    print(apdu, file=shell.stdin, flush=True)
    answer = shell.stdout.readline()[:4]
    return shell, answer


def kill(process):
    process.kill()
    process.wait()


def back_up_by_sqlite(path, copy):
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)


@pytest.mark.parametrize("changes_between", [False, True])
def test_a_backup_is_not_mixed_with_the_log_of_a_killed_process(spawn, changes_between):
    make_bank()
    shutil.copy("bank", "backup")
    backed_up = vuicc(*EXPORT).stdout
    if changes_between:
        vuicc("auth", "aka", "--card=bank", "--network=lab.net", "--all")
    kill(powered_after(spawn, WRONG_PIN2, f"bank:{SECOND}")[0])
    shutil.copy("backup", "bank")
    log = Path("bank-wal").read_bytes()
    for _ in range(2):
        assert "-wal" in vuicc(*EXPORT, status=2).stderr
    assert Path("bank-wal").read_bytes() == log
    os.unlink("bank-wal")
    assert vuicc(*EXPORT).stdout == backed_up


def test_nor_is_one_that_was_taken_while_that_process_ran(spawn):
    vuicc("new", "a.card")
    shell, _ = powered_after(spawn, WRONG_PIN2, "a.card")
    back_up_by_sqlite("a.card", "backup")
    kill(shell)
    shutil.copy("backup", "a.card")
    assert "-wal" in vuicc("show", "a.card", status=2).stderr
    assert vuicc("apdu", "--card=backup", PIN2_TRIES).stdout == "63C2\n"


def test_nor_is_the_backup_of_a_network(spawn):
    make_bank()
    shutil.copy("lab.net", "backup")
    server = spawn(VUICC, "network", "serve", "lab.net", "--eap-sim-db=s", stderr=subprocess.PIPE)
    server.stderr.readline()
    vuicc("network", "vector", "lab.net", FIRST)
    kill(server)
    shutil.copy("backup", "lab.net")
    assert "-wal" in vuicc("network", "vector", "lab.net", FIRST, status=2).stderr


def test_a_log_that_another_program_began_is_kept_in_the_way_that_the_error_gives():
    vuicc("new", "a.card", f"imsi={IMSI}", "--network", "a.net")
    with closing(sqlite3.connect("a.net")) as other:
        other.executescript("CREATE TABLE notes (text); INSERT INTO notes VALUES ('kept')")
        shutil.copy("a.net", "b.net")
        shutil.copy("a.net-wal", "b.net-wal")
    advice = vuicc("network", "show", "b.net", status=2).stderr.split("'")[-2]
    assert run(peer("sqlite3"), "b.net", advice).stdout == "0|0|0\n"
    assert IMSI in vuicc("network", "show", "b.net").stdout
    assert run(peer("sqlite3"), "b.net", "SELECT text FROM notes").stdout == "kept\n"


def test_a_file_that_is_copied_with_its_own_log_is_whole(spawn):
    vuicc("new", "a.card")
    kill(powered_after(spawn, WRONG_PIN2, "a.card")[0])
    shutil.copy("a.card-wal", "b.card-wal")
    shutil.copy("a.card", "b.card")
    assert vuicc("apdu", "--card=b.card", PIN2_TRIES).stdout == "63C2\n"


def test_the_log_that_an_older_program_left_is_replayed():
    execute("old.net", (SOURCE / "tests/releases/1/network.sql").read_text())
    with closing(sqlite3.connect("old.net")) as older:
        older.executescript("UPDATE subscriber SET sqn = 4096")
        shutil.copy("old.net", "lab.net")
        shutil.copy("old.net-wal", "lab.net-wal")
    assert vuicc_json("network", "show", "lab.net", PLAIN)["sqn"] == "000000001000"


def test_a_file_with_two_names_can_be_read_but_not_changed(spawn):
    vuicc("new", "a.card", f"imsi={IMSI}", f"k={K}", "--network", "a.net")
    shell, answer = powered_after(spawn, WRONG_PIN2, "a.card")
    kill(shell)
    os.link("a.card", "b.card")
    os.link("a.net", "b.net")
    for command in (["apdu", "--card=b.card", WRONG_PIN2], ["set", "a.card", "spn=x"],
                    ["network", "vector", "b.net", IMSI],
                    ["new", "c.card", "imsi=001019999999999", "--network", "a.net"]):
        assert "hard link" in vuicc(*command, status=3).stderr
    assert IMSI in vuicc("show", "b.card").stdout + vuicc("network", "show", "b.net").stdout
    os.unlink("b.card")
    os.symlink("a.card", "b.card")
    assert answer + "\n" == vuicc("apdu", "--card=b.card", PIN2_TRIES).stdout == "63C2\n"
