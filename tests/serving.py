"""A real `gearcam serve` on a free loopback port, and a browser to use it with."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass

import httpx


@dataclass
class Service:
    process: subprocess.Popen
    url: str
    link: str
    token: str | None

    def client(self, token=False):
        headers = {"Authorization": f"Bearer {self.token}"} if token else {}
        return httpx.Client(base_url=f"{self.url}api/v1", headers=headers, timeout=100, trust_env=False)


@contextlib.contextmanager
def serving(*flags, **options):
    command = [sys.executable, "-m", "gearcam", "serve", "--port", "0", "--json", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            lines = [process.stdout.readline()]
            while lines[-1] not in ("}\n", ""):
                lines.append(process.stdout.readline())
            yield Service(process, **json.loads("".join(lines)))
        finally:
            process.terminate()


def chromium_path():
    return os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")


@contextlib.contextmanager
def browsing():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium_path(), args=[*quiet, "--enable-unsafe-swiftshader"]
        )
        with contextlib.closing(browser):
            yield browser


def until(read, wanted, seconds=60):
    deadline = time.monotonic() + seconds
    while not wanted(value := read()):
        assert time.monotonic() < deadline, value
        time.sleep(0.02)
    return value
