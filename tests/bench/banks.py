#!/usr/bin/python3
"""How banks grow: the time, memory and disk to make them, and the time to use one of their cards.

Usage: banks.py PROGRAM [COUNT...]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

FIRST_IMSI = 1010000000000
OPENINGS = 200


def imsi(number):
    return f"{FIRST_IMSI + number:015}"


def measure(*command):
    """Seconds, and the most resident memory in MB. GNU time forks from a small process."""
    start = time.perf_counter()
    done = subprocess.run(["time", "--format=%M", *command], check=True, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000


def median_ms(commands):
    return 1000 * statistics.median(measure(*command)[0] for command in commands)


def write_csv(count):
    with open("cards.csv", "w") as file:
        file.write("imsi,iccid,ki,opc,pin1,puk1,adm1\n")
        for n in range(count):
            file.write(f"{imsi(n)},8988{n:015},{os.urandom(16).hex()},{os.urandom(16).hex()},"
                       f"{n % 10000:04},{n:08},{n:08}\n")


def making(title, count, bank, *command):
    seconds, memory = measure(*command)
    print(f"{title:14} {count:9} cards  {seconds:7.1f} s  {1e6 * seconds / count:7.0f} us a card  "
          f"{memory:5.1f} MB  {os.path.getsize(bank) / count:6.0f} bytes a card", flush=True)


def run(program, count):
    new = [program, "new", f"imsi={imsi(0)}", "--count", str(count)]
    making("new", count, "a.db", *new[:2], "a.db", *new[2:])
    os.remove("a.db")
    write_csv(count)
    making("import", count, "b.db", program, "import", "cards.csv", "b.db")
    os.remove("b.db")
    making("new --network", count, "c.db", *new[:2], "c.db", *new[2:], "--network", "net.db")

    some = [imsi(n * count // OPENINGS) for n in range(OPENINGS)]
    card = median_ms([program, "apdu", "--card", f"c.db:{each}", "80F2000C"] for each in some)
    vector = median_ms([program, "network", "vector", "net.db", each] for each in some)
    print(f"{'one card':14} {count:9} cards  apdu {card:.2f} ms, network vector {vector:.2f} ms\n")


def main():
    program = os.path.abspath(sys.argv[1])
    for count in map(int, sys.argv[2:] or [10, 100_000, 1_000_000]):
        with tempfile.TemporaryDirectory() as directory:
            os.chdir(directory)
            run(program, count)


if __name__ == "__main__":
    main()
