"""A place for a system-style pcscd, and what the tests of readers share."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, VUICC, missing, peer, run, wait_for

DRIVER = next(BUILD.glob("lib*/**/vuicc/libifdvuicc.so"), None)
SANITIZED = "VUICC_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()
NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")

READ_IMSI = ["00A4040C07A0000000871002", "00A4000C026F07", "00B0000009"]
# TS 35.208 set 1: RAND and AUTN, and what the card must answer.
CHALLENGE = ("00880081221023553CBE9637A89D218AE64DAE47BF3510" "55F328B43577B9B94A9FFAC354DFAFB3")
RES_CK_IK = ("DB08A54211D5E3BA50BF10B40BA9A3C58B2A05BBF0D987B21BF8CB10"
             "F769BCD751044604127672711C6D3441")


def ef_imsi(imsi):
    digits = "9" + imsi
    return "08" + "".join(digits[i + 1] + digits[i] for i in range(0, 16, 2))


def new_cards(count):
    """Makes a bank. Returns its IMSIs, and the options that name its cards."""
    imsis = [f"0010100000001{i:02}" for i in range(count)]
    run(VUICC, "new", "bank.card", f"imsi={imsis[0]}", "--count", count)
    return imsis, [f"--card=bank.card:{imsi}" for imsi in imsis]


def scriptor(through, *lines, reader="vuicc 00 00", **options):
    """The answers that scriptor prints, as unbroken hex. `through` is a command prefix."""
    done = run(*through, peer("scriptor"), "-r", reader, input="\n".join(lines) + "\n", **options)
    answers = re.findall(r"^< ([0-9A-F\s]+):", done.stdout, re.MULTILINE)
    return ["".join(answer.split()) for answer in answers]


def check_stock_tools(through, imsi):
    """Three programs that nobody here wrote see the card in reader 0, and read it."""
    assert scriptor(through, *READ_IMSI) == ["9000", "9000", ef_imsi(imsi) + "9000"]
    sends = [word for apdu in READ_IMSI for word in ("-s", apdu)]
    dump = run(*through, peer("opensc-tool"), "-r", "0", *sends).stdout
    assert ef_imsi(imsi) in dump.replace(" ", "")
    scan = run(*through, peer("pcsc_scan"), "-c", "-n").stdout
    assert re.search(r"vuicc 00 00\s+Event number: \d+\s+Card state: Card inserted.*\s+ATR: 3B",
                     scan)


def copy_program(prefix):
    """The built program, where any user can run it: the build may be in a private directory."""
    for file in (VUICC, DRIVER, BUILD / "share/vuicc/reader.conf"):
        target = prefix / file.relative_to(BUILD)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, target)
    run("chmod", "-R", "a+rX", prefix)
    return prefix / "bin/vuicc"


def path_with_fake_pcscd(*texts):
    """A PATH whose pcscd holds these texts of a real build's, and takes no card."""
    Path("pcscd").write_text(f"#!/bin/sh\n# {' '.join(texts)}\nexec sleep 60\n")
    Path("pcscd").chmod(0o755)
    return f"{Path.cwd()}:{os.environ['PATH']}"


def process_status(process, key):
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return next(line.split()[1] for line in lines if line.startswith(key))


class Server:
    """A running 'vuicc serve', and what it has said."""

    def __init__(self, spawn, *command):
        self.log = Path(f"serve-{len(list(Path().glob('serve-*.log')))}.log")
        with self.log.open("w") as log:
            self.process = spawn(*command, stderr=log)

    def await_note(self, text, times=1):
        def said():
            ended = self.process.poll() is not None
            log = self.log.read_text()
            assert log.count(text) >= times or not ended, log
            return log.count(text) >= times

        wait_for(said, f"'{text}'")
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(30) == 0, self.log.read_text()


class Machine:
    """Mount and network namespaces with an empty /run and no reader configured."""

    SET_UP = """set -e
        for directory in /run /etc/reader.conf.d /usr/local/lib; do
            [ ! -d $directory ] || mount -n -t tmpfs -o mode=755 tmpfs $directory
        done
        PATH=$PATH:/usr/sbin:/sbin ip link set lo up
        echo ready
        exec cat"""

    def __init__(self, spawn):
        peer("pcscd")
        user = os.geteuid() != 0
        holder = spawn("unshare", "--mount", "--net", *["--map-root-user"] * user, "sh", "-c",
                       self.SET_UP, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if holder.stdout.readline() != b"ready\n":
            missing("the right to make namespaces")
        self.spawn = spawn
        self.root = Path(f"/proc/{holder.pid}/root")
        # Without --root, a command in a chroot would land outside it, on the real /run.
        self.enter = ["nsenter", f"--target={holder.pid}", "--mount", "--net", "--root",
                      f"--wd={Path.cwd()}", *["--user", "--preserve-credentials"] * user,
                      "env", "--unset=PCSCLITE_CSOCK_NAME"]
        self.entry = self.root / "etc/reader.conf.d/vuicc"
        self.driver_socket = self.root / "run/pcscd/vuicc.sock"
        self.pcscd = None

    def make_private(self, *directories):
        """What is written to them from now on stays in this machine."""
        for directory in directories:
            layers = f"/run/overlay{directory}"
            run(*self.enter, "mkdir", "-p", f"{layers}/upper", f"{layers}/work")
            run(*self.enter, "mount", "-n", "-t", "overlay", "overlay", directory, "-o",
                f"lowerdir={directory},upperdir={layers}/upper,workdir={layers}/work")
        run(*self.enter, "mount", "-n", "-t", "tmpfs", "tmpfs", "/etc/reader.conf.d")

    def configure(self, options="slots=4"):
        shutil.copy(DRIVER, self.root / "usr/local/lib")
        self.entry.write_text('FRIENDLYNAME "vuicc"\n'
                              f"DEVICENAME unix:/run/pcscd/vuicc.sock:{options}\n"
                              f"LIBPATH /usr/local/lib/{DRIVER.name}\n")
        return self

    def start_pcscd(self, *through):
        polkit = "--disable-polkit" in run(peer("pcscd"), "--help").stdout
        with open("pcscd.log", "w") as log:
            self.pcscd = self.spawn(*self.enter, *through, peer("pcscd"), "--foreground", "--info",
                                    *["--disable-polkit"] * polkit, stdout=log, stderr=log)
        wait_for(lambda: "daemon ready" in Path("pcscd.log").read_text(), "pcscd")
        wait_for((self.root / "run/pcscd/pcscd.comm").exists, "pcscd's socket")
        return self

    def kill_pcscd(self):
        """Leaves the driver's socket behind, as a crash does."""
        self.pcscd.kill()
        self.pcscd.wait()
        for name in ("pcscd.comm", "pcscd.pid"):
            (self.root / "run/pcscd" / name).unlink(missing_ok=True)

    def close(self):
        if self.pcscd:
            self.pcscd.kill()  # it takes a second over SIGTERM

    def serve(self, *arguments):
        return Server(self.spawn, *self.enter, VUICC, "serve", *arguments)

    def imsi_in(self, reader):
        """EF_IMSI of the card in a reader, or None if there is none."""
        answers = scriptor(self.enter, *READ_IMSI, reader=reader, status=None)
        return answers[-1][:-4] if len(answers) == len(READ_IMSI) else None


def thinned(cases):
    """All cases of a long sweep, or every third where sanitizers make each process costly."""
    return list(cases)[::3 if SANITIZED else 1]
