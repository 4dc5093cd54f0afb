"""Import by meaning: any syntax, one table of names, and no guessing."""

import base64
import json
import textwrap
from pathlib import Path

import pytest
from harness import K, OP, OPC, vuicc
from subscribers import A, B, BOTH, ICCID, K2, OP2, OPC2, cards, keys, load

ONE = {A: (K, OPC)}
UDR = {"ueId": f"imsi-{A}", "authenticationMethod": "5G_AKA", "encPermanentKey": K,
       "encOpcKey": OPC, "authenticationManagementField": "9001",
       "sequenceNumber": {"sqn": "000000000123"}}
SRSUE = f"[rf]\ntx_gain = 80\n\n[usim]\nmode = soft\nopc = {OPC}\nk = {K} ; Ki\nimsi = {A}\n"
USERS = f"INSERT INTO `users` (`imsi`, `key`, `sqn`, `OPc`) VALUES\n('{A}', 0x{K}, 351, 0x{OPC})"
K64, OPC64 = (base64.b64encode(bytes.fromhex(key)).decode() for key in (K, OPC))
MEMBERS = f'"imsi": "{A}", // IMSI\n"k": "{K}", /* K */\n"opc": "{OPC}"'


def embedded(text):
    return "name: ue\nfiles:\n  ue: |\n" + textwrap.indent(text, "    ")


# Each has its format, its subscribers, and what else the first one must have.
FILES = {
    "other headings": ("csv", f"imsi,Auth Key,Auth OPC\n{A},{K},{OPC}\n", ONE, {}),
    "prefix": ("csv", f"imsi,ki,opc\nIMSI{A},{K},{OPC}\n", ONE, {}),
    "in parts": ("csv", f"mcc,mnc,msin,ki,opc\n1,1,{A[5:]},{K},{OPC}\n", ONE, {}),
    "colons": ("csv", f"IMSI:KI:OP\n{A}:{K}:{OP}\n{B}:{K2}:{OP2}\n", BOTH, {}),
    "markdown": ("csv", f"| imsi | k | opc |\n|---|---|---|\n| {A} | {K} | {OPC} |\n", ONE, {}),
    "card maker": ("csv", f"*HEADER\n*****\nQuantity : 1\nvar_In:\nIMSI: {A}\n*****\n"
                          f"var_Out: ICCID/IMSI/KI/OPC\n{ICCID}F {A} {K} {OPC}\n", ONE,
                   {"iccid": ICCID}),
    "dotted": ("csv", f"imsi,security.k,security.opc,security.sqn\n{A},{K},{OPC},96\n", ONE,
               {"sqn": "000000000040"}),
    "pyhss": ("csv", f"auc_id,ki,opc,sqn,imsi\n1,{K},{OPC},101,{A}\n", ONE,
              {"sqn": "000000000065"}),
    "a counter is no SQN": ("csv", f"Sequence Number,imsi,k,opc\n17,{A},{K},{OPC}\n", ONE,
                            {"sqn": "000000000000"}),
    "names like ours": ("csv", f"UICC,imsi,SIM K,USIM_OPC,SIM PIN2\n7,{A},{K},{OPC},x\n", ONE, {}),
    "srsepc without Auth": ("srsepc", f"ue1,{A},{K},op,{OP},9001,000000000120,7\n", ONE,
                            {"sqn": "000000000100"}),
    "srsepc without OP_Type": ("srsepc", f'# Format: "Name,IMSI,Key,OP,AMF"\n'
                                         f"ue1,{A},{K},{OP},9001,000000000120\n", ONE,
                               {"amf": "9001"}),
    "udr": ("json", json.dumps(UDR), ONE, {"amf": "9001", "sqn": "000000000123"}),
    "web console": ("json", json.dumps({"plmnID": "00101", "ueId": f"imsi-{A}", "Auth": {
        "permanentKey": {"permanentKeyValue": K, "encryptionKey": 0},
        "milenage": {"op": {"opValue": OP}}, "opc": {"opcValue": ""}}}, indent=1), ONE, {}),
    "by IMSI": ("json", json.dumps({A: {"ki": K, "opc": OPC}, B: {"ki": K2, "op": OP2}}), BOTH, {}),
    "parts apart": ("json", json.dumps({"users": [
        {"id": {"imsi": imsi}, "auth": {"k": k, "opc": opc}} for imsi, (k, opc) in BOTH.items()]}),
        BOTH, {}),
    "mongosh": ("open5gs", f"open5gs> db.subscribers.find()\n[\n  {{\n    _id: ObjectId('65'),\n"
                           f"    imsi: '{A}',\n    security: {{ k: '{K}', op: null, opc: '{OPC}', "
                           f"sqn: Long('97') }},\n  }}\n]\nopen5gs> exit\n", ONE,
                {"sqn": "000000000041"}),
    "insertOne": ("json", f'db.ue.insertOne({{imsi: "{A}", k: "{K}", opc: "{OPC}"}});\n', ONE, {}),
    "old ueransim": ("ueransim", f"supi: 'imsi-{A}'\nkey: '{K}'\nop: '{OP}'\n", ONE, {}),
    "packetrusher": ("yaml", f'gnodeb:\n  plmn: {{mcc: "999", mnc: "70"}}\nue:\n  hplmn: '
                             f'{{mcc: "001", mnc: "01"}}\n  msin: "{A[5:]}"\n  key: {K}\n'
                             f'  opc: {OPC}\n  sqn: "00000023"\namf: 10.0.0.1\n', ONE,
                     {"sqn": "000000000023"}),
    "shared OP": ("yaml", f"op: {OP}\namf: '9001'\nues:\n- {{imsi: '{A}', k: {K}}}\n"
                          f"- {{imsi: '{B}', k: {K2}, opc: {OPC2}}}\n", BOTH, {"amf": "9001"}),
    "anchors": ("yaml", f"base: &base\n  k: {K}\n  opc: {OPC}\nue:\n  <<: *base\n  imsi: '{A}'\n",
                ONE, {}),
    "a list": ("yaml", "".join(f"- imsi: '{imsi}'\n  k: {k}\n  opc: {opc}\n"
                               for imsi, (k, opc) in BOTH.items()), BOTH, {}),
    "srsue": ("ini", SRSUE, ONE, {}),
    "far down": ("ini", "[rf]\n" + "# the key of an IMSI\n" * 150 + SRSUE, ONE, {}),
    "properties": ("ini", f"ue1.imsi={A}\nue1.k={K}\nue1.op={OP}\nue2.imsi={B}\nue2.k={K2}\n"
                          f"ue2.op={OP2}\n", BOTH, {}),
    "variables": ("ini", f"export UE1_IMSI={A}\nUE1_KI='{K}'\nUE1_OP={OP}\n", ONE, {}),
    "variables with a type": ("ini", f"UE1_IMSI={A}\nUE1_KI={K}\nUE1_OP={OPC}\nUE1_OP_TYPE=OPC\n"
                                     "UE1_AMF=9001\nUE1_SQN=000000000123\n", ONE,
                              {"amf": "9001", "sqn": "000000000123"}),
    "any type": ("csv", f"imsi,k,op,USIM Type\n{A},{K},{OPC},OPc\n{B},{K2},{OP2},OP\n", BOTH, {}),
    "type beside both": ("csv", f"imsi,k,op,opc,type\n{A},{K},{OP},{OPC},OPc\n", ONE, {}),
    "OPc twice": ("csv", f"imsi,k,op,opc,type\n{A},{K},{OPC},{OPC},OPc\n", ONE, {}),
    "type as a number": ("csv", f"imsi,k,op,op_is_opc\n{A},{K},{OPC},1\n{B},{K2},{OP2},0\n",
                         BOTH, {}),
    "opc as a switch": ("ini", f"[{A}]\nki={K}\nop={OPC}\nopc=on\n[{B}]\nki={K2}\nop={OP2}\n"
                               "opc=off\n", BOTH, {}),
    "other switches": ("yaml", f"imsi: '{A}'\nk: {K}\nop: {OP}\nderive_opc: true\n", ONE, {}),
    "words around": ("yaml", f"fullImsi: '{A}'\nfullKey: {K}\nusim_opc: {OPC}\nusim_algo: xor\n"
                             "protectionScheme: 'null'\n", ONE, {"algo": "xor"}),
    "short IMSI": ("ini", f"MCC=001\nMNC=01\nSHORT_IMSI={A[5:]}\nLTE_KEY={K}\nOPC={OPC}\n",
                   ONE, {}),
    "id": ("json", json.dumps({"id": f"IMSI{A}", "k": K, "opc": OPC, "log": {"id": B}}), ONE, {}),
    "2G algorithm": ("json", json.dumps({"auc_id": 1, "imsi": A, "ki": K, "opc": OPC, "algo": "3"}),
                     ONE, {}),
    "base64": ("json", json.dumps({"id": f"IMSI{A}", "lte": {"auth_key": K64, "auth_opc": OPC64}}),
               ONE, {}),
    "base64 in a table": ("csv", f"imsi,ki,opc\n{A},{K64},{OPC64}\n{B},{K2},{OPC2}\n", BOTH, {}),
    "base64 of another secret": ("yaml", f"web: {{secretKey: {OPC64}}}\n"
                                         f"ue: {{imsi: '{A}', k: {K}, op: {OP}}}\n", ONE, {}),
    "comments like a header": ("json", f"// imsi, k\n{{\n{MEMBERS}\n}}\n", ONE, {}),
    "a comment in front": ("json", f"/*\nLicence: any\n*/ {{ {MEMBERS} }}\n", ONE, {}),
    "no outer braces": ("ini", f"ue_db: [{{\n{MEMBERS},\namf: 0x9001,\n"
                               "impu: ['501', 'tel:501'],\n}]\n", ONE, {"amf": "9001"}),
    "a last comma": ("ini", f'ue_db: [\n{{imsi: "{A}", K: "{K}", opc: "{OPC}"}},\n],\n', ONE, {}),
    "YAML in brackets": ("yaml", f"ues: [ # http://a\n{{imsi: '{A}', k: {K}, op: {OP}}},\n]\n",
                         ONE, {}),
    "numbered variables": ("ini", f"OP={OP}\nUE0_IMSI={A}\nUE1_IMSI={B}\nUE0_KI={K}\nUE1_KI={K}\n"
                                  "UE0_AMF=9001\n", {**ONE, B: (K, OPC)}, {"amf": "9001"}),
    "environment": ("yaml", "services:\n" + "".join(
        f"  ue{imsi[-1]}:\n    environment:\n    - DEBUG\n    - MCC=001\n    - MNC=01\n"
        f"    - MSIN={imsi[5:]}\n    - KEY={k}\n    - OP={opc}\n    - OP_TYPE=OPC\n"
        for imsi, (k, opc) in BOTH.items()), BOTH, {}),
    "names and values": ("yaml", "containers:\n" + "".join(
        "- name: ue\n  env:\n  - {name: POD, valueFrom: {fieldRef: {fieldPath: metadata.name}}}\n"
        f"  - {{name: IMSI, value: '{imsi}'}}\n  - {{value: {k}, name: KEY}}\n"
        f"  - {{name: OP, value: {opc}}}\n  - {{name: OP_TYPE, value: OPC}}\n"
        for imsi, (k, opc) in BOTH.items()), BOTH, {}),
    "long, with a last comma": ("ini", f'ue_db: [\n{{\nimsi: "{A}", K: "{K}", opc: "{OPC}"\n}},\n'
                                       + "{\n},\n" * 60 + "],\n", ONE, {}),
    "embedded INI": ("yaml", embedded(f"imsi={A}\nk={K}\nop={OP}\n"), ONE, {}),
    "embedded YAML": ("yaml", embedded(f"imsi: '{A}'\nk: {K}\nop: {OP}\n"), ONE, {}),
    "embedded beside its own": ("yaml", embedded(f"imsi: '{B}'\nk: {K2}\n")
                                + f"imsi: '{A}'\nk: {K}\nop: {OP}\n", ONE, {}),
    "repeats": ("yaml", "tests:\n" + "".join(
        f"- {{name: {name}, startImsi: '{A}', key: {K}, opc: {OPC}}}\n" for name in "ab"), ONE, {}),
    "profile": ("ini", f"imsi = {A}\nk = {K}\nopc = {OPC}\nsqn = 00000023\n", ONE,
                {"sqn": "000000000023"}),
    "libconfig": ("ini", f'uicc0 = {{\n  imsi = "{A}"; // one\n  key = "{K}";\n  /* a\n b */\n'
                         f'  opc = "{OPC}";\n  l = ( 1, {{ a = 2L; }} );\n}}\n', ONE, {}),
    "includes": ("json", f'{{\n#define N 1\ninclude "rf",\nues: [{{n: N, imsi: "{A}", K: {K},\n'
                         f'opc: "{OPC}", sim_algo: "milenage", amf: 0x9001}}]}}\n', ONE,
                 {"amf": "9001"}),
    "short MSIN": ("ini", f'UE0: {{ SIM: {{ MSIN="100001111"; USIM_API_K="{K}"; OPC="{OPC}"; }};\n'
                          f'HPLMN="20893"; }};\nUE1: {{ imsi="{A}"; k="{K}"; opc="{OPC}"; }};\n',
                   {"20893100001111": (K, OPC), **ONE}, {}),
    "no-break spaces": ("sql", USERS.replace(" ", "\u00a0"), ONE, {"sqn": "00000000015f"}),
    "sql": ("sql", f"{USERS},\n('{B}', x'{K2}', 0, UNHEX('{OPC2}'));\n", BOTH,
            {"sqn": "00000000015f"}),
    "sql dump": ("sql", "-- dump\n/*!40101 SET NAMES x */;\nCREATE TABLE IF NOT EXISTS `auth` (\n"
                        "`ueid` varchar(15), encPermanentKey text, protectionParameterId text,\n"
                        "sequenceNumber json, encOpcKey text, PRIMARY KEY (`ueid`));\n"
                        f"INSERT INTO sessions (ueid, dnn) VALUES ('{B}', 'it''s');\n"
                        f"INSERT INTO `auth` VALUES ('{A}','{K}','{K}',"
                        f"'{{\\\"sqn\\\": \\\"000000000020\\\"}}','{OPC}');\n", ONE,
                 {"sqn": "000000000020"}),
    "session": ("osmo-hlr", f"Welcome\nOsmoHLR> enable\nOsmoHLR# subscriber imsi {A} create\n"
                            f"% Created subscriber {A}\n  ID: 1\n  IMSI: {A}\n  MSISDN: none\n"
                            f"OsmoHLR# subscriber imsi {A} update aud3g milenage k {K} opc {OPC}\n"
                            f"OsmoHLR# subscriber imsi {B} show\n    IMSI: {B}\n    2G auth: COMP\n"
                            f"     KI={K}\n    3G auth: MILENAGE\n     K={K2}\n     OP={OP2}\n"
                            "OsmoHLR# exit\n", BOTH, {}),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_gives_its_cards(kind):
    name, text, subscribers, more = FILES[kind]
    assert f"({name})" in load(text).stdout
    made = cards()
    assert {imsi: (card["k"], card["opc"]) for imsi, card in made.items()} == subscribers
    assert more.items() <= {"sqn": "000000000000", **made[A]}.items()


@pytest.mark.parametrize("kind", ["udr", "mongosh", "srsue", "libconfig", "sql", "session"])
def test_diagnose_takes_the_file_from_a_pipe(kind):
    vuicc("new", "my.card", f"imsi={A}", f"k={K}", f"opc={OPC}")
    done = vuicc("diagnose", "--card", "my.card", "--profile", "-", input=FILES[kind][1])
    assert "All is well" in done.stdout and not done.stderr


@pytest.mark.parametrize("fields, is_range", [
    (f"ueId-start: '{A}', ueId-end: '{B}'", True), (f"ueId-start: '{A}', ueId-end: '{A}'", False),
    (f"FIRST_IMSI: '{A}', ueCount: 5", True), (f"imsi: '{A}', count: 1", False)])
def test_a_range_gives_its_first_card_and_a_warning(fields, is_range):
    done = load(f"ues:\n- {{{fields}, key: {K}, opc: {OPC}}}\n")
    assert ("only its first card" in done.stderr) == is_range
    assert keys() == ONE


def test_diagnose_finds_the_card_among_others():
    Path("core").write_text(FILES["colons"][1].replace(OP2, OPC2))
    vuicc("new", "my.card", f"imsi={B}", f"k={K2}", f"opc={OPC2}")
    command = ("diagnose", "--card", "my.card", "--profile", "core")
    assert "OP and OPc are confused" in vuicc(*command, status=1).stdout
    vuicc(*command, "--map", "OP=opc")
    assert "K or OPc is wrong" in vuicc(*command, f"imsi={A}", status=1).stdout
    assert "none of the 2" in vuicc(*command, "imsi=001010000000009", status=2).stderr


def test_diagnose_reads_a_short_sqn_as_import_does():
    vuicc("new", "my.card", f"imsi={A}", f"k={K}", f"opc={OPC}", "sqn=000000000023")
    command = ("diagnose", "--card", "my.card", "--profile", "-")
    text = f"imsi = {A}\nk = {K}\nopc = {OPC}\nsqn = "
    assert "All is well" in vuicc(*command, input=text + "00000023").stdout
    assert "sqn=sqn-hex" in vuicc(*command, input=text + "23", status=2).stderr


def test_diagnose_warns_of_an_amf_without_the_separation_bit():
    vuicc("new", "my.card", f"k={K}", f"opc={OPC}")
    assert "LTE and 5G refuse the AMF 0000" in vuicc(
        "diagnose", "--card", "my.card", f"k={K}", f"opc={OPC}", "amf=0000").stderr


# Each has what its error says, and the maps with which it then gives the card.
MAPPED = {
    "unknown key": (f"imsi,Secret,opc\n{A},{K},{OPC}\n", "not read: Secret; if", "secret=k"),
    "OP or OPc": (f"imsi,ki,Operator\n{A},{K},{OPC}\n", "not read: Operator", "Operator=opc"),
    "no type": (f"imsi,ki,OP/OPc\n{A},{K},{OPC}\n", "--map 'NAME=opc'", "OP/OPc=opc"),
    "unknown IMSI": (f"who,ki,opc\n{A},{K},{OPC}\n", "--map NAME=imsi", "who=imsi"),
    "no header": (f"ue,{A},{K},{OPC},8000\n", "not read: 3, 4, 1, 2", "2=imsi 3=k 4=opc"),
    "nested": (json.dumps({"imsi": A, "a": {"x": K}, "b": {"x": OPC}}), "not read: x",
               "a.x=k b.x=opc"),
    "long ICCID": (f"ICCID IMSI KI OPC\n{ICCID}1234 {A} {K} {OPC}\n", "--map ICCID= ", "ICCID="),
    "SQN": (f"imsi,k,opc,sqn\n{A},{K},{OPC},96\n",
            "96 is 000000000096 if it is hex, and 000000000060 if", "sqn=sqn-decimal"),
    "ACC": (f"imsi,k,opc,ACC\n{A},{K},{OPC},200\n", "0200 if it is hex, and 00c8", "ACC=acc-hex"),
    "encrypted": (json.dumps({**UDR, "protectionParameterId": "hsm-7"}), "keys are encrypted",
                  "protectionParameterId="),
    "two keys": (json.dumps({"imsi": A, "k": K, "opc": OPC, "old": {"k": K2}}), "k is given twice",
                 "old="),
}


@pytest.mark.parametrize("kind", MAPPED)
def test_an_error_shows_the_map_that_leads_on(kind):
    text, complaint, maps = MAPPED[kind]
    errors = load(text, status=2).stderr
    assert complaint in errors and "op=" not in errors and K not in errors
    load(text, *[f"--map={each}" for each in maps.split()])
    card = cards()[A]
    assert (card["k"], card["opc"]) == ONE[A]
    assert kind != "SQN" or card["sqn"] == "000000000060"
    assert kind != "ACC" or card["acc"] == "0200"


@pytest.mark.parametrize("content, complaint", [
    (f"Lab,{ICCID},001,01,{A},ffff,,{OPC}\n", "line 1: the key k (Ki) is missing"),
    (f"ues:\n- {{imsi: '{A}', k: {K}, op: {OP}}}\n- {{k: {K2}}}\n", "line 3: the IMSI is missing"),
    (f"[a]\nimsi={A}\nk={K}\nop={OP}\n[b]\nimsi={B}\nop={OP}\n", "line 5: the key k (Ki) is"),
    (f"mcc,mnc,msin,k,op\n1,1,501,{K},{OP}\n", "(msin): with the MCC and MNC it makes 8 digits"),
    (f"{USERS};\nUPDATE users SET OPc = 0x{OPC2};\n", "line 3: a key stands outside an INSERT"),
    (USERS.replace(", 351", ""), "not as many values"),
    (USERS.replace(f"0x{K}", "'F[\xe9\\0'"), "binary; dump the database with --hex-blob"),
    (f"imsi,ki,auth_algo\n{A},{K},comp128v1\n", "'comp128v1' is none of"),
    (f"imsi,k,op,is_opc\n{A},{K},{OP},maybe\n", "(is_opc): must be true or false"),
    (f"imsi: '{A}'\nk: {{{{ key }}}}\n", "if this is a template"),
    (f"imsi,k,opc\n{A},{base64.b64encode(K.encode()).decode()},{OPC}\n", "(k): needs 32"),
    (f"imsi,k,opc\n{A},{K64[:-3]}B==,{OPC}\n", "(k): needs 32"),
    (f"OP={OP}\nUE1_IMSI={A}\nUE2_IMSI={B}\nUE1_KI={K}\n", "the key k (Ki) is missing"),
    (f"OP={OP}\nK={K}\nUE1_IMSI={A}\nUE2_IMSI={B}\nUE3_OP={OP}\n", "the IMSI is missing"),
    (f"op: {OP}\nues:\n- {{imsi: '{A}', k: {K}}}\n- {{imsi: '{A}', k: {K2}}}\n", "a duplicate"),
    (embedded(f"imsi: '{A}'\nk: {K}0\nop: {OP}\n"), "source, the text at line 3, line 2"),
    (embedded(embedded(f"imsi: '{A}'\nk: {K}\nop: {OP}\n")), "the IMSI is missing"),
    (USERS[:-9], "the file is cut short"),
    (f'uicc = {{\n imsi = "{A}";\n', "the file is cut short"),
    ("a = " + "(" * 40 + ";", "nested more than 32 deep"),
    ("a: &a [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
        f"{new}: &{new} [{f'*{old},' * 8}]\n" for old, new in zip("abcdefgh", "bcdefghi")),
     "more than 100000 values"),
    ("CREATE TABLE t (a);\n" * 300, "more than 256 tables"),
], ids=lambda value: value[-25:])
def test_refusals(content, complaint):
    assert complaint in load(content, status=2).stderr


@pytest.mark.parametrize("word, complaint", [("nobody=k", "has no field 'nobody'"),
                                             ("ki=kk", "unknown setting 'kk'")])
def test_a_mistyped_map_is_refused(word, complaint):
    assert complaint in load(FILES["prefix"][1], "--map", word, status=2).stderr
