"""The guard that keeps these tests off the network. No test here aims a packet beyond its own server."""

import socket
import subprocess
import sys

import pytest

from tests.execution.loopback_only import sitecustomize as guard


def arguments_naming(host, name, connection):
    return {
        "connect": (connection, (host, 443)),
        "connect_ex": (connection, (host, 443)),
        "sendto": (connection, b"", (host, 443)),
        "sendmsg": (connection, [b""], (), 0, (host, 443)),
        "getnameinfo": ((host, 443), 0),
    }.get(name, (host,))


@pytest.mark.parametrize(("owner", "name", "host_of"), guard.GUARDS, ids=[name for _, name, _ in guard.GUARDS])
def test_each_way_out_is_guarded_and_passes_loopback_alone(owner, name, host_of, monkeypatch):
    monkeypatch.setattr(guard, "refused", [])
    passed = []
    recorder = guard.guarded(lambda *arguments: passed.append(arguments), host_of)
    with socket.socket() as unused:
        with pytest.raises(guard.OutsideLoopbackError):
            recorder(*arguments_naming("elsewhere", name, unused))
        assert not passed
        recorder(*arguments_naming("127.0.0.1", name, unused))
    assert len(passed) == 1
    assert getattr(owner, name).loopback_only


def test_a_subprocess_is_guarded_too(ibm):
    # Once nothing counts as loopback, the stand-in itself must be out of reach.
    script = f"""
import socket, sitecustomize
socket.create_connection({ibm.server_address}).close()
print("reached")
sitecustomize.LOOPBACK = ()
socket.socket().connect({ibm.server_address})
"""
    child = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert child.stdout == "reached\n"
    assert "OutsideLoopbackError: tests may reach loopback only" in child.stderr
