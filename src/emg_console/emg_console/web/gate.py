"""Decides who may see a person's muscle signals and move the robot."""

import hmac
import ipaddress
import re
import secrets
import socket
from collections.abc import Iterable
from email.message import Message

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")


class Gate:
    """Checks where a request comes from. Off loopback it also asks for a token, which it makes if none is given."""

    def __init__(self, address: str, token: str = "") -> None:
        self.is_open_to_network = not _is_loopback(address)
        self.token = token or (secrets.token_urlsafe(24) if self.is_open_to_network else "")
        self._names = {"localhost", "127.0.0.1", "::1", address.lower()}
        if self.is_open_to_network:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine.partition('.')[0]}.local"}

    def is_own(self, headers: Message, local_address: str) -> bool:
        """Return False for another site's request, also one that points its own name at this machine.

        Any port will do, so that an SSH tunnel works.
        """
        hosts = [host.lower() for host in headers.get_all("Host", [])]
        if len(hosts) != 1 or not (match := _HOST.fullmatch(hosts[0])):
            return False
        if (match[1] or match[2]) not in {*self._names, local_address.removeprefix("::ffff:")}:
            return False
        if any(origin.lower() != f"http://{hosts[0]}" for origin in headers.get_all("Origin", [])):
            return False
        # A picture or script tag sends no Origin. Only a link to the page may come from elsewhere.
        is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        return not is_foreign or headers.get("Sec-Fetch-Dest") == "document"

    def admits(self, offered: Iterable[str]) -> bool:
        """Return whether the token is among those offered, or none is needed."""
        expected = self.token.encode()
        return not expected or any(hmac.compare_digest(its.encode(errors="replace"), expected) for its in offered)


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address.lower() == "localhost"
