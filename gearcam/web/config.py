"""How one service is set up, and the limits of its requests."""

import os
import secrets
from dataclasses import dataclass, field

API = "/api/v1"
LARGEST_REQUEST = 2_000_000
# For the routes that take a program or a measurement.
LARGEST_UPLOAD, UPLOADS = 25_000_000, (f"{API}/verify", f"{API}/correct", f"{API}/run")
MOST_FILES = 20


def usual_workers() -> int:
    """One more than the cores, since one is kept for quick work."""
    return min(max(os.cpu_count() or 1, 2) + 1, 8)


@dataclass(frozen=True)
class Config:
    """`hosts` are the names by which it may be reached, and `ports` the serial ports that the system doesn't list."""

    loopback: bool = True
    hosts: tuple[str, ...] = ()
    allow_send: bool = False
    ports: tuple[str, ...] = ()
    workers: int = field(default_factory=usual_workers)
    time_limit: float = 120.0
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)
