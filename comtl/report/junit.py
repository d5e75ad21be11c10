"""JUnit: a test case for each lane and each unit that lacks one, and skipped ones for limits."""

from collections import Counter
from xml.etree import ElementTree

from comtl.report.lot import Lot
from comtl.report.summary import detail
from comtl.text import printable


def junit_text(lot: Lot) -> str:
    outcomes = [*lot.outcomes, *lot.unfinished]
    statuses = [outcome.status for outcome in outcomes]
    short = [unit for unit in lot.units if unit.shortfall]
    statuses += ["fail"] * len(short)
    counts = {
        "tests": str(len(statuses) + len(lot.unjudged)),
        "failures": str(statuses.count("fail")),
        "errors": str(statuses.count("error")),
        "time": f"{sum(outcome.seconds for outcome in lot.outcomes):.3f}",
    }
    root = ElementTree.Element("testsuites", counts)
    command = lot.metric.declared.name
    suite = ElementTree.SubElement(root, "testsuite", counts, name=f"comtl {command}")
    suite.set("skipped", str(len(lot.unjudged)))  # Jenkins' schema does not allow it on the root
    properties = ElementTree.SubElement(suite, "properties")
    for name, value in lot.settings.items():
        ElementTree.SubElement(properties, "property", name=name, value=printable(str(value)))
    seen = Counter[str]()
    for outcome in outcomes:
        row = outcome.row
        name = f"{row['file']} [{row['ports']}]" if row["ports"] else row["file"]
        name += lot.variant(row)
        seen[name] += 1
        if seen[name] > 1:  # a server may keep one case of a name
            name += f" (set {seen[name]})"
        attributes = {"classname": f"comtl.{command}", "name": printable(name)}
        case = ElementTree.SubElement(suite, "testcase", attributes, time=f"{outcome.seconds:.3f}")
        reasons = [row["error"], *(detail(check) for check in outcome.failures)]
        if reason := printable("; ".join(filter(None, reasons))):
            tag = "error" if row["error"] else "failure"
            if row["verdict"] == "inconclusive":
                reason = f"inconclusive: {reason}"
            ElementTree.SubElement(case, tag, message=reason).text = reason
        figures = [f"{key} = {value}" for key, value in row.items() if isinstance(value, float)]
        for tag, lines in (("system-out", figures), ("system-err", row["warnings"])):
            if lines:
                ElementTree.SubElement(case, tag).text = "\n".join(map(printable, lines))
    for unit in short:
        attributes = {"classname": f"comtl.{command}", "name": printable(f"unit {unit.name}")}
        case = ElementTree.SubElement(suite, "testcase", attributes, time="0")
        reason = printable(f"inconclusive: {unit.shortfall}")
        ElementTree.SubElement(case, "failure", message=reason).text = reason
    for limit in lot.unjudged:
        attributes = {"classname": f"comtl.{command}", "name": printable(limit)}
        case = ElementTree.SubElement(suite, "testcase", attributes, time="0")
        ElementTree.SubElement(case, "skipped", message=printable(f"{limit} was not judged"))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
