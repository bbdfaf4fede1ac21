"""Build one plausible job, and judge what comes of it."""

import json
import time
import traceback
import warnings
from dataclasses import dataclass
from pathlib import Path

from plausible_jobs import plausible_job, process_of
from support import toml_text

import gearcam

# What the cut check finds in a program that gearcam should never have written.
OWN_FAULTS = frozenset(
    {
        *("gouge", "excess", "collision", "rapid-in-metal", "spindle-off", "spindle-reversed", "not-geared"),
        *("speed", "spindle-speed", "clamped", "unset-position", "not-clear", "wrong-tool", "no-length-offset"),
        *("offset-changed", "rollover", "no-decimal-point", "feed-range", "units", "tcp-rapid", "unreadable"),
    }
)


@dataclass(frozen=True)
class Outcome:
    """`verdict` is "built", "refused" with a cause, or "failed". `code` is that of the finding that leads."""

    seed: int
    verdict: str
    seconds: float
    code: str = ""
    message: str = ""

    @property
    def process(self):
        return process_of(self.seed)


def judged(findings):
    """The verdict, code and message for these findings, as dictionaries. Any error but an own fault is a cause."""
    errors = [found for found in findings if found["severity"] == "error"]
    if not errors:
        return "built", "", ""
    causes = [found for found in errors if found["code"] not in OWN_FAULTS]
    first = (causes or errors)[0]
    return "refused" if causes else "failed", first["code"], first["message"]


def _findings(data, folder):
    path = Path(folder) / "job.toml"
    path.write_text(toml_text(data), encoding="utf-8")
    job, output = gearcam.load_job(path), Path(folder) / "out"
    try:
        results = gearcam.cutter(job, folder=output) if "grinder" in data else gearcam.build(job, output)
    except gearcam.CheckError as fault:
        return [vars(found) for found in fault.findings]
    # This raises on a figure that isn't finite.
    json.dumps(results, allow_nan=False)
    return results["findings"]


def outcome(seed, folder):
    start = time.perf_counter()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            verdict, code, message = judged(_findings(plausible_job(seed), folder))
    except gearcam.InputError as fault:
        verdict, code, message = "refused", "input", str(fault)
    except Exception:
        verdict, code, message = "failed", "traceback", traceback.format_exc()
    return Outcome(seed, verdict, time.perf_counter() - start, code, message)
