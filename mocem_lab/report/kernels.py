"""Starting a Jupyter kernel without a race for its ports."""

import os
import secrets
import sys
import tempfile
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager

LONGEST_SOCKET_PATH = 100  # bytes; macOS allows 104 and Linux 108, and Jupyter adds a number


def connection() -> dict[str, str]:
    """Return a kernel manager's settings for Unix sockets, or none where they cannot be used.

    By default Jupyter picks five free TCP ports, and the kernel binds them a second later. If
    anything else takes one in between, such as another kernel, the kernel dies as it starts.
    """
    path = Path(tempfile.gettempdir(), f"mocem-{secrets.token_hex(6)}")
    if sys.platform == "win32" or len(os.fsencode(path)) > LONGEST_SOCKET_PATH:
        return {}
    return {"transport": "ipc", "ip": str(path)}


class LocalKernel(AsyncKernelManager):
    """A kernel that can be started beside many others."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**connection() | settings)
