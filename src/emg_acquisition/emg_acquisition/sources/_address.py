"""Reads and writes network addresses as the parameter `address` gives them."""

from urllib.parse import urlsplit

from emg_core.errors import MyographError


def host_and_port(address: str, default_port: int) -> tuple[str, int]:
    """Split `HOST` or `HOST:PORT` into the two, or refuse any other text."""
    try:
        parts = urlsplit(f"//{address}")
        if (
            parts.hostname
            and parts.netloc == address
            and not set("@ ") & set(address)
            and parts.hostname.encode("idna")
        ):
            return parts.hostname, default_port if parts.port is None else parts.port
    except ValueError:
        pass
    raise MyographError(f"{address!r} is not an address; write HOST or HOST:PORT, with an IPv6 host in brackets")


def address_text(host: str, port: int) -> str:
    """Return `HOST:PORT`, with an IPv6 host in brackets."""
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
