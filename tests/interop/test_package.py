"""vuicc as it is installed: from the .deb, and by cmake, with the checkout out of sight.

VUICC_TEST_CLONE=1 adds a build from a clone of the repository, which takes a while.
"""

import importlib.util
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from harness import BUILD, IMSI, SOURCE, missing, peer, run, vuicc
from machine import NOBODY, SANITIZED, Server, as_root, ef_imsi

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not for installing")

COMMANDS = re.findall(r"^  ([a-z]+)  ", vuicc("--help").stdout, re.MULTILINE)


def hide_checkout(machine):
    for directory in (BUILD, SOURCE):
        run(*machine.enter, "mount", "-n", "-t", "tmpfs", "tmpfs", directory)


def check_demo_and_conform(through, prefix):
    program, demo = prefix / "bin/vuicc", prefix / "share/vuicc/examples/demo.apdu"
    for kind in ([], ["--direct"]):
        done = run(*through, program, "exec", *kind, "--", program, "script", "--reader=0", demo)
        assert "A54211D5E3BA50BF" in done.stdout
    assert re.search(r"[1-9]\d* passed, 0 failed", run(*through, program, "conform").stdout)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    made = tmp_path_factory.mktemp("install") / "a prefix"
    run("cmake", "--install", BUILD, "--prefix", made)
    return made


def test_an_install_works_from_any_prefix(machine, prefix):
    hide_checkout(machine)
    check_demo_and_conform(machine.enter, prefix)


@pytest.mark.skipif(not os.environ.get("VUICC_TEST_CLONE"), reason="set VUICC_TEST_CLONE=1")
def test_an_install_from_a_clone_outlives_it():
    prefix = Path("prefix").resolve()
    run(peer("git"), "clone", f"file://{SOURCE}", "clone")
    run("cmake", "-S", "clone", "-B", "clone/build", "-DBUILD_TESTING=OFF",
        "-DCMAKE_BUILD_TYPE=None", f"-DCMAKE_INSTALL_PREFIX={prefix}")
    run("cmake", "--build", "clone/build", "--parallel", os.cpu_count(), timeout=1800)
    run("cmake", "--install", "clone/build")
    shutil.rmtree("clone")
    check_demo_and_conform([], prefix)


def test_every_command_has_a_clean_man_page_with_its_options(prefix):
    def page(*name):
        shown = run(peer("man"), "--warnings", "-M", prefix / "share/man", *name)
        assert shown.stderr == ""
        return shown.stdout

    overview = page("1", "vuicc")
    assert len(COMMANDS) > 5 and all(f"vuicc-{command}(1)" in overview for command in COMMANDS)
    for command in COMMANDS:
        options = re.findall(r"^  (--[a-z-]+)", vuicc(command, "--help").stdout, re.MULTILINE)
        text = page(f"vuicc-{command}")
        assert all(option in text for option in options)


def test_the_library_page_names_all_that_is_exported(prefix):
    symbols = run("nm", "-D", "--defined-only", "-j", *prefix.glob("lib*/**/libvuicc.so")).stdout
    shown = run(peer("man"), "--warnings", "-M", prefix / "share/man", "3", "vuicc")
    exported = set(re.findall(r"vuicc_\w+", symbols))
    assert set(re.findall(r"(vuicc_\w+)\(", shown.stdout)) == exported
    assert shown.stderr == ""
    assert {page.stem for page in prefix.glob("share/man/man3/vuicc_*")} == exported
    assert run("man", "-M", prefix / "share/man", "vuicc_create").stdout == shown.stdout


def check_the_manuals_pytest_file(through, **environment):
    example, = re.findall(r"```python\n(.*?)```", (SOURCE / "docs/library.md").read_text(), re.S)
    assert len(example.splitlines()) <= 15
    Path("test_manual.py").write_text(example)
    settings = [f"{name}={value}" for name, value in environment.items()]
    done = run(*through, "env", f"--chdir={Path.cwd()}", *settings, sys.executable, "-m", "pytest",
               "-Wignore:builtin type:DeprecationWarning",  # pyscard's, on Debian 13
               "--strict-markers", "test_manual.py")
    assert "2 passed" in done.stdout and "warning" not in done.stdout
    return done.stdout


def test_the_manuals_pytest_file_passes_against_the_installed_package(machine, prefix):
    hide_checkout(machine)
    check_the_manuals_pytest_file(machine.enter, PYTHONPATH=prefix / "lib/python3/dist-packages")


def test_pip_installs_the_package_offline_and_it_finds_the_library(prefix):
    if not importlib.util.find_spec("pip"):
        missing("python3-pip")
    site = Path("site").resolve()
    run(sys.executable, "-m", "pip", "install", "--isolated", "--no-index", "--no-compile",
        "--target", site, SOURCE / "host-tools/library/python")
    assert (site / "vuicc/py.typed").exists()
    shown = check_the_manuals_pytest_file([], PYTHONPATH=site, PATH=f"{prefix}/bin:/usr/bin")
    assert "vuicc-" + vuicc("--version").stdout.split()[1] in shown

    def read_imsi(library, status):
        return run(sys.executable, "-c", "import vuicc; print(vuicc.Card.create().get('imsi'))",
                   env={"PYTHONPATH": str(site), "VUICC_LIBRARY": str(library)}, status=status)

    assert read_imsi(next(prefix.glob("lib*/**/libvuicc.so.1")), 0).stdout == IMSI + "\n"
    assert "or set VUICC_LIBRARY" in read_imsi(site / "none.so", 1).stderr


def test_the_example_builds_with_pkg_config_and_with_cmake(prefix):
    example = prefix / "share/vuicc/examples/read_imsi.c"
    libdir = next(prefix.glob("lib*/**/libvuicc.so")).parent
    found = {**os.environ, "PKG_CONFIG_PATH": f"{libdir}/pkgconfig", "LD_LIBRARY_PATH": str(libdir)}
    flags = run("pkg-config", "--cflags", "--libs", "vuicc", env=found).stdout
    run("cc", example, *shlex.split(flags), "-o", "by_hand")
    assert run("./by_hand", env=found).stdout == IMSI + "\n"

    Path("CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.22)
        project(user C)
        find_package(vuicc 1 REQUIRED)
        add_executable(user "{example}")
        target_link_libraries(user vuicc::vuicc)""")
    run("cmake", "-B", "out", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "out")
    assert run("out/user").stdout == IMSI + "\n"


@pytest.mark.parametrize("typed, offered", [
    ("exe", "exec"),
    ("serve --vp", "--vpcd"),
    ("serve --card ", ""),
    ("new ", ""),
    ("new my.card icc", "iccid="),
    ("import users.csv bank.cards op", "op= opc="),
    ("diagnose --card my.card o", "op= opc="),
    ("auth eps-", "eps-attach eps-tau"),
    ("network ve", "vector"),
    ("network set ", ""),
    ("exec -- pcsc_sc", "pcsc_scan"),
    ("exec -- pcsc_scan --", ""),
])
def test_bash_completes(prefix, typed, offered):
    script = ('. "$0"; COMP_WORDS=(vuicc "$@"); COMP_CWORD=$#; _vuicc; '
              'printf "%s\\n" "${COMPREPLY[@]}"')
    done = run("bash", "-c", script, prefix / "share/bash-completion/completions/vuicc",
               *typed.split(" "))
    assert set(done.stdout.split()) == set(offered.split())


@as_root
def test_the_package_lets_an_ordinary_user_serve_and_leaves_pcscd_sound(machine, spawn):
    peer("dpkg-shlibdeps")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd(), timeout=280)
    package, = Path().glob("vuicc_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert "pcscd" not in depends and "libpcsclite1" in depends
    assert run("dpkg-deb", "--field", package, "Recommends").stdout == "pcscd\n"
    listed = run("dpkg-deb", "--contents", package).stdout
    for name in ("man1/vuicc-serve.1.gz", "man3/vuicc.3.gz", "completions/vuicc", "include/vuicc.h",
                 "pkgconfig/vuicc.pc", "vuicc-config.cmake", "reader.conf.d/vuicc",
                 "dist-packages/vuicc/py.typed", "entry_points.txt"):
        assert f"/{name}\n" in listed
    machine.make_private("/usr", "/etc", "/var")
    hide_checkout(machine)

    run(*machine.enter, "dpkg", "--no-triggers", "--install", package)
    run(*machine.enter, peer("ldconfig"))
    assert "vuicc/" not in run(*machine.enter, "ldd", peer("pcsc_scan"), "/usr/bin/vuicc").stdout
    user = [*machine.enter, *NOBODY, "env", "--chdir=/"]
    check_demo_and_conform(user, Path("/usr"))
    assert run(*machine.enter, "env", "-u", "PYTHONDONTWRITEBYTECODE", "/usr/bin/python3", "-c",
               "import vuicc; print(vuicc.Card.create().get('imsi'))").stdout == IMSI + "\n"
    machine.start_pcscd()
    Server(spawn, *user, "/usr/bin/vuicc", "serve").await_note("in reader")
    assert machine.imsi_in("vuicc 00 00") == ef_imsi(IMSI)

    machine.entry.write_text(machine.entry.read_text().replace("slots=4", "slots=2"))
    run(*machine.enter, "dpkg", "--no-triggers", "--remove", "vuicc")
    run(*machine.enter, "test", "!", "-e", "/usr/lib/python3/dist-packages/vuicc")
    machine.kill_pcscd()
    assert machine.start_pcscd().pcscd.poll() is None
    run(*machine.enter, "dpkg", "--no-triggers", "--install", package)
    assert "slots=2" in machine.entry.read_text()
    run(*machine.enter, "dpkg", "--no-triggers", "--purge", "vuicc")
    assert not list(machine.entry.parent.glob("*vuicc*"))
