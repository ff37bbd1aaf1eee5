"""From addresses and credentials to a gRPC channel, as the C++ client makes it."""

import ipaddress
import os
import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import grpc

from weft._errors import Error

Pem = str | bytes | os.PathLike[str]
"""PEM text, or the path of a file of it."""

_OPTIONS: tuple[tuple[str, int | str], ...] = (
    ("grpc.max_receive_message_length", -1),  # The server has the limit.
    ("grpc.enable_retries", 0),
    ("grpc.lb_policy_name", "round_robin"),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.dns_min_time_between_resolutions_ms", 1000),
    ("grpc.keepalive_time_ms", 30_000),  # Finds a server whose machine has vanished.
    ("grpc.http2.max_pings_without_data", 0),
)


@dataclass(frozen=True)
class Tls:
    ca: Pem | None
    certificate: Pem | None
    key: Pem | None
    server_name: str


def _read_pem(pem: Pem | None) -> bytes | None:
    if pem is None:
        return None
    if isinstance(pem, str) and "-----BEGIN " in pem:
        return pem.encode()
    text = pem if isinstance(pem, bytes) else Path(pem).read_bytes()
    if b"-----BEGIN " not in text:
        raise ValueError(f"{'a TLS setting' if isinstance(pem, bytes) else pem}: is not PEM")
    return text


def bearer_token(token: str, token_file: str | os.PathLike[str] | None) -> str:
    """The token, or the first of the file. An error never shows it."""
    if token_file is not None:
        if token:
            raise ValueError("give token or token_file, not both")
        lines = map(str.strip, Path(token_file).read_text("utf-8-sig").splitlines())
        token = next((line for line in lines if line and not line.startswith("#")), "")
        if not token:
            raise ValueError(f"{token_file}: holds no token")
    if not re.fullmatch("[!-~]*", token):
        raise ValueError("a token is printable ASCII without spaces")
    return token


def _split(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([\w:.%]+)\]|([\w.:%-]*)):([0-9]{1,5})", address, re.ASCII)
    if match is None or not 0 < int(match[3]) < 65536:
        raise ValueError(f"expected HOST:PORT or unix:PATH, not {address!r}")
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def _is_name(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return host != "localhost"
    return False


def _numeric_target(hosts: Sequence[tuple[str, int]]) -> str:
    found: list[tuple[str, int]] = []
    failure = ""
    for host, port in hosts:
        try:
            entries = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
        except socket.gaierror as error:
            # A name that is gone is like a server that is down: the others serve.
            failure = f"{host}: {error.strerror}"
        else:
            found += [(str(entry[4][0]), port) for entry in entries]
    if not found:
        raise Error("UNAVAILABLE", failure)
    if not any(":" in host for host, _ in found):
        return "ipv4:" + ",".join(f"{host}:{port}" for host, port in found)
    # A list has one family, so beside IPv6 an IPv4 address takes its mapped form.
    return "ipv6:" + ",".join(
        f"[{'' if ':' in host else '::ffff:'}{host}]:{port}" for host, port in found
    )


def _target(addresses: Sequence[str]) -> tuple[str, str]:
    """The target's URI, and the first host's name."""
    if not addresses:
        raise ValueError("no server address was given")
    paths = [a.removeprefix("unix:") for a in addresses if a.startswith("unix:") and a != "unix:"]
    if len(paths) == len(addresses):
        return "unix:" + ",".join(paths), ""
    if paths:
        raise ValueError("server addresses are all unix:PATH or all HOST:PORT")
    hosts = [_split(address) for address in addresses]
    host, port = hosts[0]
    if len(hosts) == 1 and _is_name(host):
        return f"dns:///{host}:{port}", host
    return _numeric_target(hosts), host


def open_channel(addresses: Sequence[str], tls: Tls | None) -> grpc.Channel:
    target, first_host = _target(addresses)
    # Only a name can go through the environment's proxy.
    options = [*_OPTIONS, ("grpc.enable_http_proxy", int(target.startswith("dns:")))]
    if tls is None:
        return grpc.insecure_channel(target, options)
    if (tls.certificate is None) != (tls.key is None):
        raise ValueError("a client certificate and its key go together")
    if name := tls.server_name or first_host:
        options.append(("grpc.ssl_target_name_override", name))
    credentials = grpc.ssl_channel_credentials(
        _read_pem(tls.ca), _read_pem(tls.key), _read_pem(tls.certificate)
    )
    return grpc.secure_channel(target, credentials, options)
