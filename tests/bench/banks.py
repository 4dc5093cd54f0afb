#!/usr/bin/python3
"""How banks grow: the time, memory and disk to make them, and the time to use or extend them.

Usage: banks.py PROGRAM [COUNT...]
It needs GNU time. The status is 1 if a target is missed.
"""

import contextlib
import os
import random
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time

FIRST_IMSI = 1010000000000
ROUNDS = 300
RATIO_MAX = 2
RATIO_ROUNDS = 21
RATIO_CARDS_MAX = 20_000
APPENDED = 1000


def imsi(number):
    return f"{FIRST_IMSI + number:015}"


def write_csv(count):
    with open("cards.csv", "w") as file:
        file.write("imsi,iccid,ki,opc,pin1,puk1,adm1\n")
        for n in range(count):
            file.write(f"{imsi(n)},8988{n:015},{os.urandom(16).hex()},{os.urandom(16).hex()},"
                       f"{n % 10000:04},{n:08},{n:08}\n")


def report_making(title, count, bank, *command):
    """GNU time forks from a small process, so the most resident memory is the command's own."""
    start = time.perf_counter()
    done = subprocess.run(["time", "--format=%M", *command], check=True, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    seconds, memory = time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000
    print(f"{title:14} {count:9} cards  {seconds:7.1f} s  {1e6 * seconds / count:7.0f} us a card  "
          f"{memory:5.1f} MB  {os.path.getsize(bank) / count:6.0f} bytes a card", flush=True)


def make(program, count):
    """Leaves COUNT.cards and COUNT.net."""
    bank, rising = f"{count}.cards", [f"imsi={imsi(0)}", "--count", str(count)]
    report_making("new", count, bank, program, "new", bank, *rising)
    os.remove(bank)
    write_csv(count)
    report_making("import", count, bank, program, "import", "cards.csv", bank)
    os.remove(bank)
    report_making("new --network", count, bank, program, "new", bank, *rising,
                  "--network", f"{count}.net")
    print()


@contextlib.contextmanager
def gateway(program, count):
    path = f"{count}.socket"
    command = [program, "network", "serve", f"{count}.net", "--eap-sim-db", f"unix:{path}"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server, \
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as client:
        try:
            client.bind(f"{path}.client")
            while client.connect_ex(path) and server.poll() is None:
                time.sleep(0.01)
            yield client
        finally:
            server.terminate()


def report_use(title, counts, repeats, use):
    """The sizes take turns, so that all meet the same machine."""
    laps, draw = {count: [] for count in counts}, random.Random(1)
    for count in counts * ROUNDS:
        for _ in range(repeats):
            chosen = imsi(draw.randrange(count))
            start = time.perf_counter()
            use(count, chosen)
            laps[count].append(1e6 * (time.perf_counter() - start))
    for count in counts:
        median = statistics.median(laps[count])
        print(f"{title:14} {count:9} cards  median {median:6.0f} us  "
              f"p99 {statistics.quantiles(laps[count], n=100)[-1]:6.0f} us  "
              f"{median / statistics.median(laps[counts[0]]):.2f} times the first")
    print()


def use_banks(program, counts):
    def open_card(count, chosen):
        subprocess.run([program, "apdu", "--card", f"{count}.cards:{chosen}", "80F2000C"],
                       check=True, stdout=subprocess.DEVNULL)

    def ask_triplet(count, chosen):
        clients[count].send(f"SIM-REQ-AUTH {chosen} 1".encode())
        assert b"FAILURE" not in clients[count].recv(1000)

    report_use("open a card", counts, 1, open_card)
    with contextlib.ExitStack() as stack:
        clients = {count: stack.enter_context(gateway(program, count)) for count in counts}
        report_use("a triplet", counts, 50, ask_triplet)


def seconds_of(*command):
    start = time.perf_counter()
    subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def report_ratio(title, work, yardstick):
    """True if the target is met.

    A shared machine changes its speed every few seconds. So each round has a ratio of its own, from
    two runs that follow each other, and the median of those counts.
    """
    ratios = [work() / yardstick() for _ in range(RATIO_ROUNDS)]
    low, median, high = statistics.quantiles(ratios)
    met = median <= RATIO_MAX
    print(f"{title}: {median:.2f} times as long (quartiles {low:.2f} and {high:.2f}); "
          f"the target is {RATIO_MAX}{'' if met else ': MISSED'}")
    return met


def compare(program, counts):
    def new(*options):
        seconds = seconds_of(program, "new", "new.cards", "--count", str(size), *options)
        for name in ("new.cards", "new.net"):
            with contextlib.suppress(FileNotFoundError):
                os.remove(name)
        return seconds

    def append(count):
        """Each round starts from the same bank, which is on the disk by then."""
        shutil.copy(f"{count}.cards", "grown.cards")
        os.sync()
        return seconds_of(program, "new", "grown.cards", "--append", "--count", str(APPENDED))

    large, size = max(counts), min(max(counts), RATIO_CARDS_MAX)
    small = min(counts, key=lambda count: abs(count - APPENDED))
    return all([
        report_ratio(f"appending {APPENDED} cards to {large} and to {small}",
                     lambda: append(large), lambda: append(small)),
        report_ratio(f"new --count {size} with --network and without",
                     lambda: new("--network", "new.net"), new)])


def main():
    program = os.path.abspath(sys.argv[1])
    counts = [int(count) for count in sys.argv[2:]] or [10, 1000, 100_000, 1_000_000]
    with tempfile.TemporaryDirectory() as directory:
        os.chdir(directory)
        for count in counts:
            make(program, count)
        use_banks(program, counts)
        return 0 if compare(program, counts) else 1


if __name__ == "__main__":
    sys.exit(main())
