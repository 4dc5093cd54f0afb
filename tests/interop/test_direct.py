"""vuicc exec --direct: stock clients with our libpcsclite.so.1, and what sets it apart."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from harness import (BUILD, IMSI, VERIFY_ADM1, VUICC, missing, peer, run, vuicc, vuicc_json,
                     wait_for)
from machine import (CHALLENGE, READ_IMSI, RES_CK_IK, check_stock_tools, ef_imsi, new_cards,
                     scriptor)

DIRECT = [VUICC, "exec", "--direct"]
LIBRARY = next(BUILD.glob("lib*/**/vuicc/direct/libpcsclite.so.1"))
SELECT_MF = "00A4000C023F00"

PYSCARD = """
import os, sys
from smartcard.System import readers
def connect(reader):
    connection = reader.createConnection()
    connection.connect()
    return connection
def send(connection, *commands):
    for command in commands:
        data, *sw = connection.transmit(list(bytes.fromhex(command)))
    return bytes(data + sw).hex().upper()
"""


def direct(*arguments, **options):
    return run(*DIRECT, *arguments, **options)


def shell(script, *options, **more):
    """Runs a script in which `apdu` sends to reader 0, and `vuicc` is the program."""
    functions = f'vuicc() {{ "{VUICC}" "$@"; }}; apdu() {{ vuicc apdu --reader 0 "$@"; }}; '
    return direct(*options, "--", "sh", "-c", functions + script, **more)


@pytest.fixture
def python():
    if run(sys.executable, "-c", "import smartcard", status=None).returncode:
        missing("python3-pyscard")
    return sys.executable


def start_inside(spawn, *options, **more):
    """Returns a running exec, and a prefix that runs a command as if the exec had started it."""
    process = spawn(*DIRECT, *options, "--", "sh", "-c", "echo $VUICC_DIRECT; exec cat",
                    stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **more)
    directory = process.stdout.readline().strip()
    return process, ["env", f"VUICC_DIRECT={directory}", f"LD_LIBRARY_PATH={LIBRARY.parent}"]


@pytest.mark.parametrize("options, client", [
    ([], "winscard_client"), (["--direct"], "winscard_client"), (["--direct"], "winscard_linked"),
], ids=["pcscd", "direct", "linked"])
def test_winscard_gives_the_same_results(options, client):
    if not options:
        peer("pcscd")
    imsis, cards = new_cards(4)
    settings = ["atr=3B80800101", "faults=ins=F2:delay=1000", "faults=ins=F2:remove"]
    for imsi, setting in zip(imsis[1:], settings):
        vuicc("set", f"bank.card:{imsi}", setting)
    done = vuicc("exec", *options, *cards, "--", BUILD / "tests" / client)
    assert done.stderr.count("PASSED") == 3


def test_it_exports_what_pcsc_lite_does_and_needs_no_reader_library():
    def symbols(library):
        listed = run(peer("nm"), "--dynamic", "--defined-only", library).stdout
        return {line.split()[-1] for line in listed.splitlines()}

    theirs = Path(run("pkg-config", "--variable=libdir", "libpcsclite").stdout.strip())
    assert symbols(LIBRARY) == symbols(theirs / LIBRARY.name)
    assert not any(name in run("ldd", LIBRARY).stdout for name in ("nfc", "event", "pcsc", "asan"))


def test_stock_tools_read_the_demo_card():
    check_stock_tools([*DIRECT, "--"], IMSI)
    answers = scriptor([*DIRECT, "--"], READ_IMSI[0], CHALLENGE, "00C0000035")
    assert answers[1] == "6135" and answers[2].startswith(RES_CK_IK)


def test_no_pcscd_is_needed():
    done = direct("--", VUICC, "apdu", "--reader=0", SELECT_MF, env={"PATH": "/nowhere"})
    assert done.stdout == "9000\n"


def test_sixteen_pyscard_threads_get_no_crossed_answer(python):
    imsis, _ = new_cards(16)
    done = direct("--card=bank.card", "--", python, Path(__file__).with_name("stress_clients.py"),
                  16, input="\n")
    assert done.stdout.splitlines()[0].split() == imsis


def test_a_bank_has_more_readers_than_the_client_has_descriptors(python):
    vuicc("new", "bank.card", "imsi=001010000001000", "--count", 300)
    script = PYSCARD + f"""
connections = [connect(reader) for reader in readers()]
for each in connections:
    print(each.getReader(), send(each, *{READ_IMSI}))
"""
    done = direct("--card=bank.card", "--", python, "-c", script,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
    assert done.stdout.splitlines() == [
        f"vuicc {i >> 8:02X} {i & 255:02X} {ef_imsi(f'001010000001{i:03}')}9000"
        for i in range(300)]
    assert [file.name for file in Path().glob("bank*")] == ["bank.card"]


def test_the_demo_card_keeps_its_state_and_session_for_one_exec():
    script = f"apdu {READ_IMSI[0]}; apdu {CHALLENGE}; apdu {CHALLENGE}"
    for _ in range(2):
        _, accepted, replayed = shell(script).stdout.splitlines()
        assert accepted.startswith(RES_CK_IK) and replayed.startswith("DC0E")


def test_a_reader_keeps_its_card_when_the_imsi_changes():
    _, cards = new_cards(2)
    changed = ef_imsi("001019999999999")
    script = (f"apdu {VERIFY_ADM1} {READ_IMSI[0]} {READ_IMSI[1]} 00D6000009{changed}; "
              f"apdu {' '.join(READ_IMSI)}")
    assert shell(script, cards[0]).stdout.endswith(f"{changed} 9000\n")


def test_the_reader_of_a_removed_card_stays_empty():
    vuicc("new", "bank", "imsi=001010000000100", "--count", "2")
    script = f"""$0 remove bank:001010000000101 && $0 new bank --append imsi=001010000000900 &&
                 $0 apdu --reader 1 {' '.join(READ_IMSI)}"""
    done = direct("--card=bank", "--", "sh", "-c", script, VUICC, status=3)
    assert "9000" not in done.stdout and vuicc_json("show", "bank")["count"] == 2


def test_a_card_that_another_process_holds_is_a_sharing_violation(spawn):
    imsis, _ = new_cards(2)
    _, inside = start_inside(spawn, "--card=bank.card")
    holder = spawn(*inside, VUICC, "shell", "--reader=0", stdin=subprocess.PIPE,
                   stdout=subprocess.PIPE, text=True)
    print(READ_IMSI[0], file=holder.stdin, flush=True)
    assert holder.stdout.readline().startswith("9000")

    refused = run(*inside, peer("scriptor"), "-r", "vuicc 00 00", input="", status=None)
    assert "Sharing violation" in refused.stderr
    assert run(*inside, peer("pcsc_scan"), "-c", "-n").stdout.count("Exclusive Mode") == 1
    assert scriptor(inside, *READ_IMSI, reader="vuicc 00 01")[-1] == ef_imsi(imsis[1]) + "9000"

    holder.kill()
    holder.wait()
    assert "Exclusive Mode" not in run(*inside, peer("pcsc_scan"), "-c", "-n").stdout
    assert scriptor(inside, READ_IMSI[1], READ_IMSI[0]) == ["6A82", "9000"]


def test_a_child_of_fork_gets_other_cards_but_not_its_parents(python):
    imsis, _ = new_cards(2)
    script = PYSCARD + f"""
first, second = readers()
held = connect(first)
if os.fork() == 0:
    print(send(connect(second), *{READ_IMSI}), flush=True)
    try:
        connect(first)
    except Exception as refusal:
        print(refusal, flush=True)
    os._exit(0)
os.wait()
print(send(held, *{READ_IMSI}))
"""
    lines = direct("--card=bank.card", "--", python, "-c", script).stdout.splitlines()
    assert "Sharing violation" in lines.pop(1)
    assert lines == [ef_imsi(imsi) + "9000" for imsi in reversed(imsis)]


def test_faults_count_across_programs_and_are_marked():
    vuicc("new", "my.card", "faults=ins=A4,nth=2:sw=6F00;ins=A4,nth=3:mute;ins=A4,nth=5:remove")
    done = shell(f"for i in 1 2 3 4 5 6; do apdu {SELECT_MF} 2>&1; done; true", "--card=my.card",
                 "--trace")
    expected = ["9000", "6F00", "got no answer", "9000", "was removed", "no card is in"]
    lines = done.stdout.splitlines()
    assert len(lines) == 6 and all(words in line for words, line in zip(expected, lines))
    assert done.stderr.count("misbehaves on purpose") == 1
    assert all(f"rule {number}" in done.stderr for number in (1, 2, 3))


def test_one_trace_and_capture_cover_all_programs_and_mask_secrets():
    new_cards(2)
    done = shell(f"vuicc apdu --reader 1 {VERIFY_ADM1}; apdu {SELECT_MF}", "--card=bank.card",
                 "--trace", "--pcap=c.pcap")
    assert "[vuicc 00 01] > 0020000A08****" in done.stderr.replace("0020000A 08 ", "0020000A08")
    assert "3838" not in done.stderr and b"8888" not in Path("c.pcap").read_bytes()
    rows = run(peer("tshark"), "-r", "c.pcap", "-Tfields", "-eexported_pdu.ipv4_dst",
               "-e_ws.col.Info").stdout.splitlines()
    sent = [row for row in rows if not row.startswith("127.0.0.")]
    assert len(sent) == 2 and sent[0].startswith("127.0.1.2") and "VERIFY" in sent[0]
    assert sent[1].startswith("127.0.1.1") and "SELECT" in sent[1]


def test_the_cause_of_a_failure_to_store_is_given():
    imsis, cards = new_cards(2)
    done = shell(f"apdu {VERIFY_ADM1} {READ_IMSI[0]} {READ_IMSI[1]} 00D6000009{ef_imsi(imsis[1])}",
                 cards[0])
    assert done.stdout.endswith("6581\n") and done.stderr.count(imsis[1]) == 1


def test_with_sync_each_change_is_flushed():
    def flushes(*options):
        wrong_pin = "00200081083030303030303030"
        direct(*options, "--", peer("strace"), "-o", "calls", "-e", "trace=fsync,fdatasync",
               peer("scriptor"), input=f"{READ_IMSI[0]}\n" + f"{wrong_pin}\n" * 3)
        return Path("calls").read_text().count("sync(")

    assert flushes("--sync") >= flushes() + 3


def test_input_status_and_signals_pass_through(spawn):
    assert direct("--", "sh", "-c", "cat; exit 42", input="text", status=42).stdout == "text"
    assert "no-such-program" in direct("--", "no-such-program", status=127).stderr
    for probe in (["ls", "/proc/self/fd"], ["grep", "-E", "^Sig(Blk|Ign)", "/proc/self/status"]):
        assert direct("--", *probe).stdout == run(*probe).stdout
    process, _ = start_inside(spawn)
    process.send_signal(signal.SIGUSR1)
    assert process.wait() == 128 + signal.SIGUSR1


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_behind(spawn, public_path, ending):
    process, inside = start_inside(spawn, env={**os.environ, "TMPDIR": str(public_path)})
    scriptor(inside, SELECT_MF)
    directory, = public_path.iterdir()
    assert directory.stat().st_mode & 0o777 == 0o700
    process.send_signal(ending)
    wait_for(lambda: not directory.exists(), "the end")


def test_an_exec_inside_has_its_own_cards():
    peer("pcscd")
    imsis, cards = new_cards(1)
    for kind in ("", "--direct"):
        inner = f'vuicc exec {kind} {cards[0]} -- "{VUICC}" apdu --reader 0 {" ".join(READ_IMSI)}'
        assert ef_imsi(imsis[0]) in shell(inner).stdout


@pytest.mark.parametrize("options, complaint", [
    (["--card=absent.card"], "absent.card"),
    (["--card=bank.card:001019999999999"], "holds no card"),
    (["--card=bank.card", "--card=./bank.card:001010000000101"], "named twice"),
    (["--slots=2"], "--slots"),
])
def test_what_cannot_work_is_refused(options, complaint):
    new_cards(2)
    done = direct(*options, "--", "echo", "ran", status=2)
    assert done.stdout == "" and complaint in done.stderr and done.stderr.count("\n") == 1


def test_commands_that_need_a_pcscd_say_so():
    for command in ("slot list", "bench"):
        assert "--direct" in shell(f"vuicc {command}", status=2).stderr


def build_client(name, *flags):
    source = "int puts(const char *); int main(void) { return puts(\"ran\") < 0; }"
    run(peer("cc"), "-xc", "-", "-xnone", "-o", name, *flags, input=source)
    return f"./{name}"


def test_a_program_that_the_loader_will_not_redirect_is_refused():
    theirs = run("pkg-config", "--variable=libdir", "libpcsclite").stdout.strip()
    linked = ["-Wl,--no-as-needed", "-lpcsclite", f"-Wl,-rpath,{theirs}"]
    assert direct("--", build_client("runpath", *linked, "-Wl,--enable-new-dtags")).stdout
    Path(shutil.copy("runpath", "setuid")).chmod(0o4755)
    Path("script").write_text("#! ./static -x\n")
    Path("script").chmod(0o755)
    for program, cause in [(build_client("rpath", *linked, "-Wl,--disable-new-dtags"), "RPATH"),
                           (build_client("static", "-static"), "statically linked"),
                           ("script", "./static: it is statically"), ("setuid", "is setuid")]:
        done = direct("--", program, status=2, env={**os.environ, "PATH": "/nowhere::/bin"})
        assert done.stdout == "" and cause in done.stderr


def test_outside_an_exec_the_library_has_no_service():
    done = run("env", f"LD_LIBRARY_PATH={LIBRARY.parent}", peer("pcsc_scan"), "-r", status=None)
    assert "Service not available" in done.stdout + done.stderr
