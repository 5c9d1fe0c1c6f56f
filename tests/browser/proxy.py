"""A reverse proxy that puts a server under a path, as JupyterHub does."""

import re
import socket
import threading
from contextlib import suppress


class Proxy:
    """Passes on what is asked under ``prefix``. Other paths collect in ``strays``."""

    def __init__(self, port, prefix):
        self._port, self._prefix, self._lines = port, prefix.encode(), []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}{prefix}"
        self.strays, self.down = [], False
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Break all connections, and take none while ``down``."""
        self.down = True
        while self._lines:
            with suppress(OSError), self._lines.pop() as line:
                line.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._lines.append(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if self.down:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._port))
                self._lines += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if request := re.match(rb"(?:GET|POST) (\S+)", data):
                    if not request[1].startswith(self._prefix):
                        self.strays.append(request[1])
                    data = data.replace(self._prefix, b"/", 1)
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)
