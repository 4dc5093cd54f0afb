"""vuicc bench measures everything. Its times are not judged here: the machine may be busy."""

import os

from harness import peer, vuicc, vuicc_json
from machine import SANITIZED


def test_each_figure_stands_beside_its_yardstick(public_path):
    peer("pcscd")
    report = vuicc_json("bench", "--rounds=1", env={**os.environ, "TMPDIR": str(public_path)})
    assert [figure.get("target") for figure in report["speed"]] == [
        1.0, 0.4, 1.5, None, 2.0, 100.0, 5.0, 12.0]
    for figure in report["speed"]:
        for side in filter(None, (figure["work"], figure["yardstick"])):
            least = 1 if "readers" in side["name"] else 2
            assert side["samples"] >= least and 0 < side["median_us"] <= side["p99_us"]
    assert not list(public_path.iterdir())

    assert len(report["memory"]) == 2
    if not SANITIZED:
        assert all(0 < card["bytes"] <= 32 * 1024 for card in report["memory"])
        assert 0 < report["speed"][-1]["work"]["memory"]["bytes"] <= 100e6


def test_rounds_are_bounded():
    assert "--rounds" in vuicc("bench", "--rounds=101", status=2).stderr
