"""Sixteen cards under sixteen clients, while cards and pcscd are killed and started again.

VUICC_STRESS_SECONDS sets how long; the default is a few restarts.
"""

import os
import random
import subprocess
import sys
import time
from pathlib import Path
from socket import SOCK_SEQPACKET, SOCK_STREAM

from harness import missing, run, wait_for
from machine import SANITIZED, new_cards, process_status

SECONDS = float(os.environ.get("VUICC_STRESS_SECONDS", 0))
CARDS, CARDS_PER_SERVER = 16, 4
CLIENTS = Path(__file__).with_name("stress_clients.py")


def open_files(process):
    targets = map(os.readlink, Path(f"/proc/{process.pid}/fd").iterdir())
    return sorted(target for target in targets if not target.startswith("socket:"))


def sockets(machine, kind):
    rows = (machine.root.parent / "net/unix").read_text().splitlines()[1:]
    return sum(int(row.split()[4], 16) == kind for row in rows)


def test_no_hang_leak_or_crossed_answer(machine, spawn):
    if run(sys.executable, "-c", "import smartcard", status=None).returncode:
        missing("python3-pyscard")
    imsis, cards = new_cards(CARDS)
    groups = [cards[i:i + CARDS_PER_SERVER] for i in range(0, CARDS, CARDS_PER_SERVER)]
    machine.configure(f"slots={CARDS}:timeout=60000").start_pcscd()
    servers = [machine.serve(*group).await_note("in reader", len(group)) for group in groups]
    lasting = servers[0].process  # the one that is never killed shows leaks
    at_first = open_files(lasting), int(process_status(lasting, "RssAnon"))
    clients = spawn(*machine.enter, sys.executable, CLIENTS, CARDS, stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE, text=True)

    def every_client_works_on_a_card_of_its_own():
        print(file=clients.stdin, flush=True)
        assert sorted(clients.stdout.readline().split()) == imsis

    dice, deadline, restarts = random.Random(1), time.monotonic() + SECONDS, 0
    while restarts < 5 or time.monotonic() < deadline:
        every_client_works_on_a_card_of_its_own()
        time.sleep(dice.uniform(0, 0.1))
        if restarts % 4 == 1:
            machine.kill_pcscd()
            machine.start_pcscd()
        else:
            victim = dice.randrange(1, len(servers))
            servers[victim].process.kill()
            servers[victim].process.wait()
            servers[victim] = machine.serve(*groups[victim])
            servers[victim].await_note("in reader", CARDS_PER_SERVER)
        restarts += 1
    every_client_works_on_a_card_of_its_own()

    print(f"{restarts} restarts, {clients.communicate(timeout=60)[0].strip()} APDUs")
    assert clients.returncode == 0
    wait_for(lambda: max(sockets(machine, kind) for kind in (SOCK_STREAM, SOCK_SEQPACKET))
             == 1 + 2 * CARDS, "a listener and both ends of each card's connection, and no more")
    assert open_files(lasting) == at_first[0]
    assert SANITIZED or int(process_status(lasting, "RssAnon")) < at_first[1] + 1024
    for server in servers:
        server.stop()
