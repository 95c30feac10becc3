"""A network namespace with loopback alone, where a publish can reach only our own registry."""

import os
import socket
import sys

_ENTER = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def is_isolated() -> bool:
    return [name for _, name in socket.if_nameindex()] == ["lo"] and "ORACLE_ISOLATED" in os.environ


def isolated_command(argv: list[str]) -> list[str]:
    return [*_ENTER, "env", "ORACLE_ISOLATED=1", *argv]


def isolate() -> None:
    """Start this program again inside the namespace. Install what it needs first."""
    if "ORACLE_ISOLATED" not in os.environ:
        command = isolated_command([sys.executable, *sys.orig_argv[1:]])
        os.execvp(command[0], command)
