"""What Ctrl-C does: end the process at once, unless there is work worth saving."""

import os
import signal
import socket
import threading
import time
from contextlib import suppress

from drt_engine._cli.status import INTERRUPTED

# An impatient second press must not lose the plan, yet a process that is stuck must still give way.
PATIENCE_SECONDS = 3.0


class CtrlC:
    """Watches for the signal on a thread of its own.

    Python runs handlers between bytecodes of the main thread, which may be inside LLVM for seconds.
    The wake-up socket is written from C at once.
    """

    def __init__(self) -> None:
        self._held = False
        self._pressed_at: float | None = None

    def install(self) -> None:
        receiver, self._sender = socket.socketpair()
        self._sender.setblocking(False)
        signal.set_wakeup_fd(self._sender.fileno(), warn_on_full_buffer=False)
        signal.signal(signal.SIGINT, lambda number, frame: None)
        threading.Thread(target=self._watch, args=(receiver,), name="ctrl-c", daemon=True).start()

    @property
    def pressed(self) -> bool:
        return self._pressed_at is not None

    def hold(self) -> None:
        """From now on, only note a press."""
        self._held = True

    def release(self) -> None:
        self._held = False

    def _watch(self, receiver: socket.socket) -> None:
        with receiver:
            while received := receiver.recv(1):
                if received[0] == signal.SIGINT:
                    self._press()

    def _press(self) -> None:
        now = time.monotonic()
        if self._pressed_at is None:
            self._pressed_at = now
        if self._held and now - self._pressed_at < PATIENCE_SECONDS:
            return
        with suppress(OSError):
            os.write(2, b"\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
        os._exit(INTERRUPTED)


CTRL_C = CtrlC()
