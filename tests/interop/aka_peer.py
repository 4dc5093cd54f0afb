"""The keys of a challenge, from osmo-auc-gen and Python's hmac: none of our own code."""

import hmac
import re

from harness import OPC, K, peer, run


def kdf(key, fc, *parameters):
    """TS 33.220 B.2"""
    message = bytes([fc]) + b"".join(p + len(p).to_bytes(2, "big") for p in parameters)
    return hmac.digest(key, message, "sha256")


def res_and_key(rand):
    """RES, and CK || IK, of the demo card."""
    text = run(peer("osmo-auc-gen"), "-3", "-a", "milenage", "-k", K, "-o", OPC, "-r",
               rand.hex()).stdout
    values = dict(re.findall(r"^(\w+):\s+(\w+)$", text, re.MULTILINE))
    return bytes.fromhex(values["RES"]), bytes.fromhex(values["CK"] + values["IK"])
