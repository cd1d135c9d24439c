"""This computer's addresses on the local network, read from its interfaces without sending anything."""

import socket
from ipaddress import IPv4Address

import psutil

# Bridges of containers and virtual machines, and tunnels: a phone in the room cannot reach them.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "vbox", "virtualbox", "tun", "utun", "wg")


def local_addresses() -> list[str]:
    """This computer's network addresses, first the one that a phone in the room most likely reaches."""
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.lower().startswith(_VIRTUAL), IPv4Address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in running and entry.family == socket.AF_INET
    ]
    found.sort(key=lambda pair: (pair[0], pair[1].is_link_local, not pair[1].is_private))
    return [str(address) for _, address in found if not address.is_loopback]
