"""No module imports itself by way of others, even from inside a function.

An import under `if TYPE_CHECKING` only names a type, and does not count.
"""

import ast
from pathlib import Path

import comtl


def imported_names(node, package):
    """The dotted name of everything that is imported at run time anywhere under `node`."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        parents = package[: len(package) + 1 - node.level] if node.level else ()
        module = ".".join([*parents, node.module] if node.module else parents)
        yield from (f"{module}.{alias.name}" for alias in node.names)
    else:
        for_types = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
        for child in node.orelse if for_types else ast.iter_child_nodes(node):
            yield from imported_names(child, package)


def import_graph(root):
    """For each module of the package in the folder `root`, those of its modules that it imports."""
    names = {}
    for path in root.rglob("*.py"):
        parts = path.relative_to(root.parent).with_suffix("").parts
        tree = ast.parse(path.read_text(encoding="utf-8"))
        names[".".join(parts).removesuffix(".__init__")] = set(imported_names(tree, parts[:-1]))
    return {
        module: {name if name in names else name.rpartition(".")[0] for name in own} & names.keys()
        for module, own in names.items()
    }


def reachable(graph, start):
    found, pending = set(), [start]
    while pending:
        new = graph[pending.pop()] - found
        found |= new
        pending += new
    return found


def cycles(graph):
    """Each largest set of modules that all import one another, directly or not."""
    reach = {module: reachable(graph, module) for module in graph}
    groups = {frozenset(m for m in reach[module] if module in reach[m]) for module in graph}
    return sorted(sorted(group) for group in groups if group)


def test_the_package_has_no_import_cycle():
    assert cycles(import_graph(Path(comtl.__file__).parent)) == []


def test_an_import_in_a_function_counts_and_one_for_a_type_does_not(tmp_path):
    root = tmp_path / "pack"
    root.mkdir()
    (root / "a.py").write_text("from pack import b, c")
    (root / "b.py").write_text("def late():\n    from .a import thing")
    (root / "c.py").write_text("if TYPE_CHECKING:\n    import pack.a")
    assert cycles(import_graph(root)) == [["pack.a", "pack.b"]]
