"""One end of a pseudo-terminal."""

import os
import re
import select
from pathlib import Path

from harness import wait_for


class Port:
    def __init__(self, where):
        """Opens a path, or takes over a descriptor."""
        self.fd = where if isinstance(where, int) else os.open(where, os.O_RDWR | os.O_NOCTTY)

    def close(self):
        os.close(self.fd)

    def write(self, data):
        while data:
            data = data[os.write(self.fd, data):]

    def await_input(self):
        assert select.select([self.fd], [], [], 30)[0], "no answer"

    def read(self, count):
        data = b""
        while len(data) < count:
            self.await_input()
            data += os.read(self.fd, count - len(data))
        return data

    def read_until(self, pattern):
        data = b""
        while not re.search(pattern, data):
            self.await_input()
            data += os.read(self.fd, 4096)
        return data


def await_idle(process):
    """Until a process has dealt with all that woke it."""
    status = Path(f"/proc/{process.pid}/stat")
    wait_for(lambda: status.read_text().rpartition(")")[2].split()[0] == "S", "the server to rest")
