"""network serve, spoken to directly: bad datagrams, its socket, and sequence numbers."""

import os
import signal
import socket
import stat
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import IMSI, K, vuicc, vuicc_json
from servers import start_gateway


@pytest.fixture(autouse=True)
def network(in_scratch_directory):
    """With XOR, a test can read the SQN out of AUTN."""
    vuicc("new", "my.card", f"imsi={IMSI}", "algo=xor", f"k={K}", "--network", "lab.net")


def connect(path):
    client = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    client.bind(f"{path}.client")
    client.connect(path)
    client.settimeout(60)
    return client


def ask(client, request):
    client.send(request.encode("latin-1"))
    return client.recv(4096).decode()


def sqn_in(answer):
    rand, autn = (bytes.fromhex(word) for word in answer.split()[2:4])
    ak = bytes(k ^ r for k, r in zip(bytes.fromhex(K), rand))[3:9]
    return int.from_bytes(ak, "big") ^ int.from_bytes(autn[:6], "big")


def test_bad_datagrams_get_a_failure_or_nothing_and_change_nothing(spawn):
    start_gateway(spawn, "lab.net", "gateway")
    before = vuicc_json("network", "show", "lab.net", IMSI)
    with connect("gateway") as client:
        for request, answer in [
            ("AKA-REQ-AUTH 001019999999999", "AKA-RESP-AUTH 001019999999999"),
            ("SIM-REQ-AUTH 001019999999999 3", "SIM-RESP-AUTH 001019999999999"),
            (f"SIM-REQ-AUTH {IMSI} -1", f"SIM-RESP-AUTH {IMSI}"),
            (f"AKA-REQ-AUTH {IMSI} more", f"AKA-RESP-AUTH {IMSI}"),
            (f"AKA-REQ-AUTH {IMSI}\0x", f"AKA-RESP-AUTH {IMSI}"),
            (f"AKA-REQ-AUTH {IMSI}" + " " * 60000, f"AKA-RESP-AUTH {IMSI}"),
            ("AKA-REQ-AUTH '\xff%s", "AKA-RESP-AUTH '?%s"),
            ("AKA-REQ-AUTH " + "1" * 5000, "AKA-RESP-AUTH " + "1" * 64),
        ]:
            assert ask(client, request) == answer + " FAILURE"
        for unanswered in ["", "HELLO", "\xff" * 3000, f"AKA-AUTS {IMSI}",
                           f"AKA-AUTS {IMSI} {'ab' * 14} {'cd' * 16}"]:
            client.send(unanswered.encode("latin-1"))
        assert len(ask(client, f"SIM-REQ-AUTH {IMSI} 2").split()) == 4
        assert len(ask(client, f"SIM-REQ-AUTH {IMSI} 99").split()) == 5
    assert vuicc_json("network", "show", "lab.net", IMSI) == before


def test_the_socket_is_private_and_replaces_only_a_dead_one(spawn):
    serve = ["network", "serve", "lab.net", "--eap-sim-db"]
    Path("notes").write_text("keep")
    assert "no socket" in vuicc(*serve, "notes", status=2).stderr
    assert Path("notes").read_text() == "keep"

    server = start_gateway(spawn, "lab.net", "gateway")
    assert stat.S_IMODE(os.stat("gateway").st_mode) == 0o600
    assert "in use" in vuicc(*serve, "unix:gateway", status=3).stderr
    server.kill()
    server.wait()
    server = start_gateway(spawn, "lab.net", "gateway")
    server.terminate()
    assert server.wait() == 0 and not os.path.exists("gateway")


def test_under_nohup_a_hang_up_does_not_end_the_server(spawn):
    server = start_gateway(lambda *command, **options: spawn("nohup", *command, **options),
                           "lab.net", "gateway")
    server.send_signal(signal.SIGHUP)
    with connect("gateway") as client:
        client.settimeout(10)
        for _ in range(3):
            assert len(ask(client, f"SIM-REQ-AUTH {IMSI} 2").split()) == 4
    server.terminate()
    assert server.wait() == 0 and not os.path.exists("gateway")


def drain_until_killed(server, path, delay):
    """The SQNs that a server gives out before a SIGKILL that comes in the middle of its work."""
    issued = []
    with connect(path) as client:
        issued.append(sqn_in(ask(client, f"AKA-REQ-AUTH {IMSI}")))
        threading.Timer(delay, server.kill).start()
        client.settimeout(0.05)
        while server.poll() is None:
            try:
                issued.append(sqn_in(ask(client, f"AKA-REQ-AUTH {IMSI}")))
            except OSError:
                pass
    return issued


def test_no_sqn_is_issued_twice_by_several_processes_that_are_killed(spawn):
    def work(worker):
        issued = []
        for life in range(4):
            path = f"gateway-{worker}-{life}"
            server = start_gateway(spawn, "lab.net", path)
            issued += drain_until_killed(server, path, 0.007 * (1 + life + worker))
            made = vuicc_json("network", "vector", "lab.net", IMSI, "--count", "3")["vectors"]
            issued += [int(vector["sqn"], 16) for vector in made]
        return issued

    with ThreadPoolExecutor(3) as pool:
        issued = [sqn >> 5 for part in pool.map(work, range(3)) for sqn in part]
    assert len(issued) == len(set(issued)) >= 48
    assert int(vuicc_json("network", "show", "lab.net", IMSI)["sqn"], 16) >> 5 == max(issued)
