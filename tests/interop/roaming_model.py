"""Both roaming protocols as the manual describes them, on python3-cryptography alone."""

import hashlib
import hmac
from dataclasses import dataclass, field

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.x963kdf import X963KDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from harness import IMSI, K

PACKED_IMSI = bytes.fromhex(IMSI.ljust(16, "f")[::-1])[::-1]
AMF = b"\x80\x00"


def f(key, label, *inputs):
    framed = b"".join(part + len(part).to_bytes(2, "big") for part in inputs)
    return hmac.digest(key, label.encode() + b"\0" + framed, "sha256")[:16]


def digest(data):
    return hashlib.sha256(data).digest()[:16]


def raw(public_key):
    return public_key.public_bytes(Encoding.Raw, PublicFormat.Raw)


def aes(key, mode, data):
    return Cipher(algorithms.AES(key), mode).encryptor().update(data)


@dataclass
class Step:
    """One run. A message is a list of its fields, the type first."""
    command: str
    drawn: list = field(default_factory=list)
    derived: dict = field(default_factory=dict)
    messages: list = field(default_factory=list)
    keys: bytes = b""


class Register:
    def __init__(self, name, draw):
        self.vid = bytes(8) if name == "HLR" else digest(name.encode())[:8]
        self.signing_key = Ed25519PrivateKey.from_private_bytes(draw(f"{name}'s signing key", 32))
        self.public_key = X25519PrivateKey.from_private_bytes(
            draw(f"{name}'s decrypting key", 32)).public_key()
        self.alias_key = draw(f"{name}'s alias key")


class Example:
    """The demo card, just enrolled. The nth random value is the byte n, repeated."""

    def __init__(self):
        self.steps, self.draws, self.registers = [Step("new")], 0, {}
        self.hlr = self.vlr = self.register("HLR")
        self.kc, self.at, self.kmh, self.at_h = map(self.draw, ["Kc", "AT", "K_MH", "AT_H"])
        self.tmsi = self.hlr.vid + self.alias(self.hlr, "TMSI")
        self.tmsi_h = self.alias(self.hlr, "TMSI_H")
        self.counter = 0
        self.note(TMSI=self.tmsi, TMSI_H=self.tmsi_h, **{"pk-hlr-key": raw(self.hlr.public_key)})

    def draw(self, name, length=16):
        self.draws += 1
        self.steps[-1].drawn.append((name, bytes([self.draws]) * length))
        return self.steps[-1].drawn[-1][1]

    def note(self, **values):
        self.steps[-1].derived.update(values)

    def register(self, name):
        if name not in self.registers:
            self.registers[name] = Register(name, self.draw)
            self.note(VID=self.registers[name].vid)
        return self.registers[name]

    def alias(self, issuer, name):
        return aes(issuer.alias_key, modes.ECB(), PACKED_IMSI + self.draw(f"salt of {name}", 8))

    def seal(self, key, label, plaintext, context=b""):
        nonce = self.draw("GCM nonce", 12)
        return nonce + AESGCM(key).encrypt(nonce, plaintext, label.encode() + context)

    def encrypt_to(self, register, plaintext):
        private_key = X25519PrivateKey.from_private_bytes(self.draw("ephemeral key", 32))
        ephemeral = raw(private_key.public_key())
        keys = X963KDF(SHA256(), 64, ephemeral).derive(private_key.exchange(register.public_key))
        ciphertext = aes(keys[:16], modes.CTR(keys[16:32]), plaintext)
        return ephemeral + ciphertext + hmac.digest(keys[32:], ciphertext, "sha256")[:8]

    def send(self, code, *fields):
        self.steps[-1].messages.append([bytes([code]), *fields])

    def send_signed(self, sender, recipient, code, *fields):
        covered = b"".join([recipient.vid, bytes([code]), *fields, sender.vid])
        self.send(code, *fields, sender.vid, sender.signing_key.sign(covered))

    def grant(self, code, vlr, seed, assurance):
        self.vlr, self.kc = vlr, f(seed, "chain session key", IMSI.encode())
        self.at = self.draw("ATn")
        self.tmsi = vlr.vid + self.alias(vlr, "TMSIn")
        self.send(code, self.seal(self.kc, "chain grant", self.at + self.tmsi + assurance))
        self.note(TMSIn=self.tmsi, **{"K'c": self.kc})
        self.steps[-1].keys = self.kc

    def roam(self, name, basic=False):
        self.steps.append(Step(f"chain-roam vlr={name}" + " basic" * basic))
        old, new, form = self.vlr, self.register(name), 1 if basic else 2
        seed = self.draw("Seed")
        sealed = self.seal(self.kc, "chain seed", seed)
        proof = self.at if basic else f(self.at, "chain new vlr", new.vid)
        binding = f(self.kc, "chain binding", proof, digest(sealed))
        self.send(0x10 + form, *[new.vid] * (not basic), self.tmsi, sealed, proof, binding)
        nonce = self.draw("N")
        self.send_signed(new, old, 0x20 + form, nonce, self.tmsi, proof, digest(sealed), binding)
        trust = f(self.at, "chain old vlr", old.vid)
        self.send_signed(old, new, 0x30 + form, nonce, self.encrypt_to(new, PACKED_IMSI + self.kc),
                         *[trust] * (not basic))
        self.grant(0x40 + form, new, seed, new.vid if basic else trust)

    def roam_via_home(self, name):
        self.steps.append(Step(f"chain-roam vlr={name} via-home"))
        new, seed = self.register(name), self.draw("Seed")
        self.counter += 1
        claim = [self.tmsi_h, self.at_h,
                 self.seal(self.kmh, "chain home claim",
                           seed + new.vid + self.counter.to_bytes(6, "big"), self.tmsi_h)]
        self.send(0x13, *claim)
        nonce = self.draw("N")
        self.send_signed(new, self.hlr, 0x23, nonce, *claim)
        self.at_h, self.tmsi_h = self.draw("next AT_H"), self.alias(self.hlr, "next TMSI_H")
        self.note(TMSI_H=self.tmsi_h)
        renewal = self.seal(self.kmh, "chain renewal", self.at_h + self.tmsi_h, seed)
        self.send_signed(self.hlr, new, 0x33, nonce, self.encrypt_to(new, PACKED_IMSI + seed),
                         renewal)
        self.grant(0x43, new, seed, new.vid + renewal)

    def chain_reauth(self):
        self.steps.append(Step("chain-reauth"))
        seed, old_at = self.draw("Seed"), self.at
        self.send(0x14, self.tmsi, self.seal(self.kc, "chain seed", seed),
                  f(old_at, "chain seed proof", seed))
        self.kc, self.at = f(seed, "chain session key", IMSI.encode()), self.draw("ATn")
        self.send(0x44, self.seal(self.kc, "chain token", self.at),
                  f(old_at, "chain token proof", self.at))
        self.note(**{"K'c": self.kc})
        self.steps[-1].keys = self.kc

    def identify(self, vlr, conceal):
        """Messages 1 to 3 of public-key AKA."""
        rand1, rand2 = self.draw("RAND1"), self.draw("RAND2")
        self.send(0xA1, rand1)
        if conceal:
            concealed = self.encrypt_to(self.hlr, PACKED_IMSI)
            vac = f(bytes.fromhex(K), "pk-aka f1'", rand1, rand2, vlr.vid, concealed)
            self.send(0xB2, rand2, vac, self.hlr.vid, concealed)
            self.send_signed(vlr, self.hlr, 0xB3, rand1, rand2, vac, concealed)
            return vac
        vac = f(bytes.fromhex(K), "pk-aka f1'", rand1, rand2, vlr.vid)
        self.send(0xA2, rand2, vac, self.tmsi)
        if vlr is not self.vlr:
            self.send_signed(vlr, self.vlr, 0xC0, rand1, self.tmsi)
            self.send_signed(self.vlr, vlr, 0xD0, rand1, self.encrypt_to(vlr, PACKED_IMSI))
        self.send_signed(vlr, self.hlr, 0xA3, rand1, rand2, vac, PACKED_IMSI)
        return vac

    def pk_aka(self, name, conceal=False):
        self.steps.append(Step(f"pk-aka vlr={name}" + " conceal" * conceal))
        vlr = self.register(name)
        vac = self.identify(vlr, conceal)
        self.rand = self.draw("RAND")
        self.tk = f(bytes.fromhex(K), "pk-aka f5", self.rand, AMF, vac)
        self.mac = f(bytes.fromhex(K), "pk-aka f2'", self.rand, AMF, vac)
        self.send_signed(self.hlr, vlr, 0xA4, vac,
                         self.encrypt_to(vlr, PACKED_IMSI + AMF + self.rand + self.tk + self.mac))
        self.vlr, self.tmsi, self.counter = vlr, vlr.vid + self.alias(vlr, "TMSI"), 0
        self.note(TK=self.tk, MAC=self.mac, TMSI=self.tmsi)
        self.challenge()

    def pk_reauth(self):
        self.steps.append(Step("pk-reauth"))
        self.challenge()

    def challenge(self):
        self.counter += 1
        rn = self.counter.to_bytes(4, "big") + self.draw("rest of RN", 12)
        self.send(0xA5, rn, self.rand, AMF, f(self.tk, "pk-aka f1", rn, self.mac),
                  self.seal(f(self.tk, "pk-aka tmsi key", rn), "pk-aka tmsi", self.tmsi,
                            rn + self.rand + AMF))
        self.send(0xA6, f(self.tk, "pk-aka f2", rn))
        ck, ik = f(self.tk, "pk-aka f3", rn), f(self.tk, "pk-aka f4", rn)
        self.note(CK=ck, IK=ik)
        self.steps[-1].keys = ck + ik


def chain_example():
    example = Example()
    example.roam("north", basic=True)
    example.roam("south")
    example.roam_via_home("north")
    example.chain_reauth()
    return example.steps


def pk_example():
    example = Example()
    example.pk_aka("north", conceal=True)
    example.pk_reauth()
    example.pk_aka("south")
    return example.steps
