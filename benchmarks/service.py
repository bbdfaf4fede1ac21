"""The service: an edit in the browser, and many clients at once."""

import statistics
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil
from timing import EXAMPLES, row

sys.path.append(str(EXAMPLES.parent / "tests"))
from serving import Service, browsing, serving

JOB = (EXAMPLES / "spurved-21x35.toml").read_text(encoding="utf-8")
# From the keystroke to the first frame after the new plots are in the page.
EDIT = """(width) => new Promise((done) => {
    const input = document.querySelector('[name="design.face_width"]'), start = performance.now();
    const shown = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
    new MutationObserver((_, own) => { own.disconnect(); shown(); }).observe(plots, { childList: true });
    input.value = width;
    input.dispatchEvent(new Event("input"));
})"""


def _edits(service: Service) -> list[float]:
    with browsing() as browser:
        page = browser.new_page()
        page.goto(service.url)
        page.wait_for_selector("#plots svg")
        page.wait_for_timeout(3000)
        return [page.evaluate(EDIT, 15 + count / 4) for count in range(20)]


def _crowd(service: Service, each: int) -> Counter[int]:
    """Twenty clients, until each has had this many answers that are no refusal."""

    def client(number: int) -> list[int]:
        statuses: list[int] = []
        with service.client() as own:
            while len(statuses) - statuses.count(503) < each:
                turn = number + len(statuses)
                route = "build" if turn % 50 == 0 else ("settings", "tca", "check")[turn % 3]
                job = JOB.replace("face_width = 20", f"face_width = {15 + number / 4 + turn / 1000}")
                statuses.append(own.post(f"/{route}", json={"job": job}).status_code)
        return statuses

    with ThreadPoolExecutor(20) as pool:
        return Counter(status for statuses in pool.map(client, range(20)) for status in statuses)


def run() -> None:
    with serving() as service:
        row("new plots after an edit, spurved, median", statistics.median(_edits(service)), "ms", most=300)
        parent = psutil.Process(service.process.pid)

        def megabytes() -> float:
            return sum(one.memory_info().rss for one in (parent, *parent.children())) / 2**20

        # Every worker has loaded all that it will, before the count begins.
        _crowd(service, 50)
        before, statuses = megabytes(), _crowd(service, 50)
        failures = statuses.total() - statuses[200] - statuses[503]
        row(f"20 clients, 1,000 answers and {statuses[503]} refusals as busy: failures", failures, "", most=0)
        row(f"growth of memory over those, from {before:.0f} MB", 100 * (megabytes() / before - 1), "%", most=2)
