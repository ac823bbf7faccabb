"""Importing this confines the process to loopback for good. With its folder on PYTHONPATH, so are subprocesses."""

import socket

LOOPBACK = ("127.0.0.1", "::1", "localhost")
refused = []


class OutsideLoopbackError(OSError):
    pass


def guarded(function, host_of):
    """`function`, refused unless the host that `host_of` finds in its arguments is loopback, or None."""

    def call(*arguments, **keywords):
        host = host_of(*arguments, **keywords)
        host = host.decode() if isinstance(host, bytes) else host
        if host is not None and host not in LOOPBACK:
            refused.append(host)
            raise OutsideLoopbackError(f"tests may reach loopback only, and not {host}")
        return function(*arguments, **keywords)

    call.loopback_only = True
    return call


def _peer(connection, *arguments):
    # Worker processes talk over Unix sockets, which cannot leave the machine.
    return None if connection.family == getattr(socket, "AF_UNIX", None) else arguments[-1][0]


def _message_peer(connection, buffers, ancillary=(), flags=0, address=None):
    return None if address is None else _peer(connection, address)


def _name(host, *arguments, **keywords):
    return host


GUARDS = [
    (socket.socket, "connect", _peer),
    (socket.socket, "connect_ex", _peer),
    (socket.socket, "sendto", _peer),
    (socket.socket, "sendmsg", _message_peer),
    (socket, "getaddrinfo", _name),
    (socket, "gethostbyname", _name),
    (socket, "gethostbyname_ex", _name),
    (socket, "gethostbyaddr", _name),
    (socket, "getnameinfo", lambda address, flags: address[0]),
]
for _owner, _attribute, _host_of in GUARDS:
    if hasattr(_owner, _attribute):
        setattr(_owner, _attribute, guarded(getattr(_owner, _attribute), _host_of))
