"""One PC/SC client for each reader. Each writes marks of its own on its card, and reads them back.

A line on standard input is answered with the IMSI that each client has since worked on. At the end
of the input the count of APDUs is printed. A wrong answer ends the program with status 1.
"""

import os
import sys
import threading
import time

from smartcard import scard

SELECT_USIM, SELECT_IMSI, SELECT_FPLMN = ("00A4040C07A0000000871002", "00A4000C026F07",
                                          "00A4000C026F7B")


class Gone(Exception):
    """The card or pcscd is being restarted."""


def checked(result, *values):
    if result != scard.SCARD_S_SUCCESS:
        raise Gone
    return values


class Client(threading.Thread):
    def __init__(self, slot):
        super().__init__(daemon=True)
        self.slot, self.apdus, self.imsi = slot, 0, None
        self.worked = threading.Event()

    def send(self, card, apdu):
        command = list(bytes.fromhex(apdu))
        answer, = checked(*scard.SCardTransmit(card, scard.SCARD_PCI_T0, command))
        self.apdus += 1
        assert answer[-2:] == [0x90, 0x00], f"{apdu} gave {bytes(answer).hex()}"
        return bytes(answer[:-2]).hex()

    def use(self, card):
        self.send(card, SELECT_USIM)
        self.send(card, SELECT_IMSI)
        coded = self.send(card, "00B0000009")
        self.imsi = "".join(coded[i + 1] + coded[i] for i in range(2, 18, 2))[1:]
        self.send(card, SELECT_FPLMN)
        while True:
            mark = f"{self.slot:02x}{self.apdus:010x}"
            self.send(card, "00D6000006" + mark)
            assert self.send(card, "00B0000006") == mark, "a crossed answer"
            self.worked.set()

    def connect(self):
        context, = checked(*scard.SCardEstablishContext(scard.SCARD_SCOPE_SYSTEM))
        try:
            self.use(checked(*scard.SCardConnect(context, f"vuicc 00 {self.slot:02X}",
                                                 scard.SCARD_SHARE_EXCLUSIVE,
                                                 scard.SCARD_PROTOCOL_T0))[0])
        finally:
            scard.SCardReleaseContext(context)

    def run(self):
        while True:
            try:
                self.connect()
            except Gone:
                time.sleep(0.05)


def give_up(failure):
    threading.__excepthook__(failure)
    os._exit(1)


def main():
    threading.excepthook = give_up
    clients = [Client(slot) for slot in range(int(sys.argv[1]))]
    for client in clients:
        client.start()
    for _ in sys.stdin:
        for _ in range(2):  # the first mark may be from before the question
            for client in clients:
                client.worked.clear()
            assert all(client.worked.wait(60) for client in clients), "a client hangs"
        print(*(client.imsi for client in clients), flush=True)
    print(sum(client.apdus for client in clients), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
