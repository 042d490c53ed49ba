"""The folder damaged/, which follows from the specification and the golden files alone."""

from . import container_faults, kind_faults, layout_faults, merged_ids, relative, reverse_faults


def files() -> dict[str, bytes]:
    cases = [*container_faults.cases(), *kind_faults.cases(), *layout_faults.cases(), *merged_ids.cases()]
    cases += relative.cases()
    cases += reverse_faults.cases()
    rows = [("file", "check", "fault", "what is wrong")]
    rows += [(f"{case.name}.sfmt", case.check, case.fault, case.description) for case in cases]
    table = "".join("\t".join(row) + "\n" for row in rows)
    return {"expected.tsv": table.encode()} | {f"{case.name}.sfmt": case.content for case in cases}
