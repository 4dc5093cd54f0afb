"""SUCI keys as PEM, against the openssl command."""

from base64 import b64decode
from pathlib import Path

import pytest
from harness import IMSI, peer, run, vuicc

MAKE = {"a": ("genpkey", "-algorithm", "X25519"),
        "b": ("ecparam", "-name", "prime256v1", "-genkey")}


def openssl(*words):
    return run(peer("openssl"), *words).stdout


def public_of(*words):
    is_p256 = "ASN1 OID" in openssl("pkey", *words, "-text")
    return openssl("pkey", *words, "-pubout", *["-ec_conv_form", "uncompressed"] * is_p256)


@pytest.mark.parametrize("scheme", MAKE)
def test_a_key_is_read_used_and_written_again(scheme):
    openssl(*MAKE[scheme], "-out", "hn.key")
    public = public_of("-in", "hn.key")
    Path("hn.pub").write_bytes(public.replace("\n", "\r\n").encode("utf-16"))
    vuicc("new", "my.card", f"suci-scheme={scheme}", "suci-key=hn.pub", "--network", "lab.net")
    edit = ("network", "set", "lab.net", IMSI)
    assert "only a public" in vuicc(*edit, f"suci-private-key={scheme}:1:hn.pub", status=2).stderr
    other = "b" if scheme == "a" else "a"
    assert f"scheme {scheme}" in vuicc(*edit, f"suci-private-key={other}:1:hn.key", status=2).stderr
    vuicc(*edit, f"suci-private-key={scheme}:1:hn.key")
    vuicc("auth", "5g-aka", "--card", "my.card", "--network", "lab.net")

    write = ("network", "pem", "lab.net", f"{scheme}:1")
    Path("out.key").write_text(vuicc(*write, "--secrets").stdout)
    assert "is valid" in openssl("pkey", "-in", "out.key", "-check", "-noout")
    assert public_of("-in", "out.key") == public
    # Open5GS takes only the very form that these commands make.
    assert Path("hn.key").read_text().endswith(Path("out.key").read_text())
    for command in (write, ("export", "my.card", "--format", "pem")):
        Path("out.pub").write_text(vuicc(*command).stdout)
        assert public_of("-pubin", "-in", "out.pub") == public


def test_a_p256_key_is_written_with_its_leading_zeros_and_the_whole_point():
    scalar = "00" * 31 + "01"  # so the public key is the generator, of SEC 2 clause 2.4.2
    vuicc("new", "my.card", "--network", "lab.net")
    vuicc("network", "set", "lab.net", IMSI, f"suci-private-key=b:1:{scalar}")
    first, *body, _ = vuicc("network", "pem", "lab.net", "b:1", "--secrets").stdout.splitlines()
    assert first == "-----BEGIN EC PRIVATE KEY-----"
    assert b64decode("".join(body)).hex() == (
        f"30770201010420{scalar}a00a06082a8648ce3d030107a14403420004"
        "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296"
        "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5")


@pytest.mark.parametrize("words", [("-algorithm", "ED25519"),
                                   ("-algorithm", "X25519", "-aes128", "-pass", "pass:1234")])
def test_another_key_is_refused(words):
    openssl("genpkey", *words, "-out", "hn.key")
    assert "X25519 or P-256" in vuicc("new", "my.card", "suci-key=hn.key", status=2).stderr
