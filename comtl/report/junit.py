"""A JUnit report: one test case for each channel."""

from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from comtl.report.rows import Row
from comtl.text import printable


def junit_text(settings: Mapping[str, object], rows: Sequence[Row]) -> str:
    statuses = [row["status"] for row in rows]
    counts = {
        "tests": str(len(rows)),
        "failures": str(statuses.count("fail")),
        "errors": str(statuses.count("error")),
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="comtl ild", skipped="0")
    properties = ElementTree.SubElement(suite, "properties")
    for name, value in settings.items():
        ElementTree.SubElement(properties, "property", name=name, value=printable(str(value)))
    for row in rows:
        name = f"{row['file']} [{row['ports']}]" if row["ports"] else row["file"]
        case = ElementTree.SubElement(
            suite, "testcase", classname="comtl.ild", name=printable(name)
        )
        for tag, reason in (("error", row["error"]), ("failure", row.get("failed"))):
            if reason:
                ElementTree.SubElement(case, tag, message=printable(reason)).text = printable(
                    reason
                )
        figures = [f"{key} = {value}" for key, value in row.items() if isinstance(value, float)]
        for tag, lines in (("system-out", figures), ("system-err", row["warnings"])):
            if lines:
                ElementTree.SubElement(case, tag).text = "\n".join(map(printable, lines))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
