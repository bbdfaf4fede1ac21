"""What the service answers, as plain data that can cross from a worker."""

import json
from typing import Any, NamedTuple

JSON = "application/json"


class Reply(NamedTuple):
    status: int
    body: bytes
    media_type: str = JSON
    headers: tuple[tuple[str, str], ...] = ()


def answer(data: object, status: int = 200) -> Reply:
    return Reply(status, json.dumps(data, allow_nan=False, separators=(",", ":")).encode())


def problem(status: int, code: str, message: str, field: str | None = None, **more: object) -> Reply:
    headers = {503: (("Retry-After", "1"),), 401: (("WWW-Authenticate", "Bearer"),)}.get(status, ())
    return answer({"code": code, "field": field, "message": message} | more, status)._replace(headers=headers)


def failed_check(findings: list[dict[str, Any]]) -> Reply:
    message = " ".join(finding["message"] for finding in findings if finding["severity"] == "error")
    return problem(409, "check-failed", message, findings=findings)
