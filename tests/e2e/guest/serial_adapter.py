"""Gives the kernel's SLCAN driver an adapter, which says whatever comes on standard input."""
import fcntl
import os
import select
import struct
import termios
import tty

N_SLCAN = 17

adapter, port = os.openpty()
tty.setraw(port)
fcntl.ioctl(port, termios.TIOCSETD, struct.pack("i", N_SLCAN))
while True:
    for ready in select.select([0, adapter], [], [])[0]:
        data = os.read(ready, 4096)
        if ready == 0:
            os.write(adapter, data)
