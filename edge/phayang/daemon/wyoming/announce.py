"""Announces the server by zeroconf, so that Home Assistant finds it."""

import ipaddress
from collections.abc import Iterator
from contextlib import closing, contextmanager

from phayang.errors import PhayangError

SERVICE_TYPE = "_wyoming._tcp.local."


@contextmanager
def announced(name: str, address: str, port: int) -> Iterator[None]:
    """Only on the interface that `address` belongs to, or on all of them for 0.0.0.0."""
    try:
        import zeroconf
    except ImportError:
        raise PhayangError("--zeroconf needs the package zeroconf. Install Debian's python3-zeroconf.") from None

    addresses = _own_addresses() if ipaddress.ip_address(address).is_unspecified else [address]
    if not addresses:
        raise PhayangError("--zeroconf: this machine has no network address yet. Start again once it has one.")
    try:
        service = zeroconf.ServiceInfo(SERVICE_TYPE, f"{name}.{SERVICE_TYPE}", port, parsed_addresses=addresses)
        responder = zeroconf.Zeroconf(interfaces=addresses)
    except (zeroconf.Error, OSError, RuntimeError) as error:
        raise PhayangError(f"--zeroconf: cannot announce '{name}' ({error}). Add it by its address instead.") from error
    with closing(responder):
        try:
            responder.register_service(service)
        except zeroconf.Error as error:
            raise PhayangError(f"--zeroconf: the name '{name}' is taken or refused. Give another.") from error
        yield


def _own_addresses() -> list[str]:
    import ifaddr  # comes with zeroconf

    found = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips)
    return [ip for ip in found if isinstance(ip, str) and not ipaddress.ip_address(ip).is_loopback]
