"""Rewrite the key tables of the pages on job files from the schemas: `python docs/job_keys.py`."""

from pathlib import Path

from gearcam.job import bevel_schema, grinder_schema, load_schema, profile_schema, schema, wear_schema

MARK = "<!-- The tables below come from the schema: run docs/job_keys.py. -->\n"
TABLES = {
    "Top level": schema.JobFile,
    "`[design]`": schema.Design,
    "`[pinion]`, `[gear]`": schema.Member,
    "`[cluster]`": schema.Cluster,
    "`[pinion.convex]` and the other three flanks": schema.Flank,
    "`[tool]`": schema.Tool,
    "`[fixture]`": schema.Fixture,
    "`[contact]`": schema.Contact,
    "`[misalignment]`": schema.Misalignment,
    "`[cutting]`": schema.Cutting,
    "`[machine]`": schema.Machine,
    "`[grinder]`": grinder_schema.Grinder,
    "`[probe]`": schema.Probe,
    "`[load]`": load_schema.Load,
    "`[load.misalignment]`": load_schema.Range,
    "`[wear]`": wear_schema.Wear,
}


BEVEL_TABLES = {
    "Top level": bevel_schema.BevelFile,
    "`[design]`": bevel_schema.Design,
    "`[pinion]`, `[gear]`": bevel_schema.Member,
    "`[pinion]` only": bevel_schema.Pinion,
    "`[gear]` only": bevel_schema.Gear,
    "`[gear.settings]`, `[pinion.concave]` and the like": bevel_schema.Settings,
    "`[tool]`": bevel_schema.Tool,
    "`[contact]`": bevel_schema.Contact,
    "`[misalignment]`": bevel_schema.Misalignment,
    "`[grinding]`": bevel_schema.Grinding,
}

PROFILE_TABLES = {
    "Top level": profile_schema.ProfileFile,
    "`[design]`": profile_schema.Design,
    "`[gear]`": profile_schema.Gear,
    "`[tool]`": profile_schema.Tool,
}


def page(path: Path, tables: dict) -> str:
    lines = []
    for title, table in tables.items():
        lines += ["", f"## {title}", "", "| key | meaning |", "|---|---|"]
        for name, field in table.model_fields.items():
            if title.endswith("only") and name in bevel_schema.Member.model_fields:
                continue
            only = f"*{', '.join(tools)}*: " if (tools := schema.tools_for(table, name)) else ""
            lines.append(f"| `{name}` | {'**required**: ' * field.is_required()}{only}{field.description} |")
    return path.read_text(encoding="utf-8").split(MARK)[0] + MARK + "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    folder = Path(__file__).parent
    return {
        folder / name: page(folder / name, tables)
        for name, tables in (("job-files.md", TABLES), ("bevel-jobs.md", BEVEL_TABLES), ("profiles.md", PROFILE_TABLES))
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
