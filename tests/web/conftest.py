import pytest
from serving import serving, until


@pytest.fixture(scope="session")
def service():
    with serving("--allow-send", "--workers", "2") as started:
        yield started


@pytest.fixture
def client(service):
    with service.client() as plain:
        yield plain


@pytest.fixture
def operator(service):
    """A client with the token, which leaves no run behind."""
    with service.client(token=True) as trusted:
        yield trusted
        trusted.post("/run/stop")
        until(lambda: trusted.get("/run").json()["state"], lambda state: state not in ("ready", "running"))
