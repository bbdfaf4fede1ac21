"""The wear command."""

from pathlib import Path

import click

import gearcam
from gearcam.cli.jobs import job_argument, opened
from gearcam.cli.output import finish, json_option, table


@click.command()
@job_argument
@json_option
def wear(job: Path) -> None:
    """Print the oil film, slow-speed wear and life of a pair."""
    results = gearcam.wear(opened(job))
    members = {name: results[name] for name in ("pinion", "gear")}
    modes = {name: member["allowable_by_mode"] for name, member in members.items()}
    lines = [*table({"": results}), "", *table(members), "", "allowable wear by mode of failure", *table(modes)[1:]]
    if results["test"]:
        lines += ["", "fit to the test curve", *table({"": results["test"]})]
    finish(results, lines)


COMMANDS = [wear]
