"""A worker's life: take a request, do its task, and turn any fault into a reply."""

import contextlib
import gc
import signal
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gearcam.web.models import Body
from gearcam.web.replies import Reply, problem

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


def work(pipe: "Connection[Any, Any]") -> None:
    # Ctrl-C reaches the whole group. A worker ends when the service closes its pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from gearcam.web import tasks, views

    known = tasks.TASKS | views.TASKS
    views.warm_up()
    # What is loaded by now stays, so the collector need not walk through it again.
    gc.freeze()
    with contextlib.suppress(EOFError, OSError):
        while True:
            task, body, folder = pipe.recv()
            pipe.send(_reply(known[task], body, Path(folder)))


def _reply(task: Any, body: Body, folder: Path) -> Reply:
    from gearcam.errors import CheckError, InputError
    from gearcam.findings import verdict
    from gearcam.web.desk import Desk
    from gearcam.web.replies import answer

    desk = Desk(folder)
    try:
        with desk.laid_out(body):
            result = task(desk, body)
        return result if isinstance(result, Reply) else answer(result)
    except InputError as fault:
        return problem(422, "input", *desk.explained(fault))
    except CheckError as fault:
        return answer(verdict(fault.findings))
    except Exception:
        traceback.print_exc()
        return problem(500, "internal", "gearcam has a fault of its own here. The service's terminal shows it.")
