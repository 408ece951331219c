"""No module imports itself by way of others, counting the imports inside functions too."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest

from support.paths import ROOT


def import_graph(source):
    """Each module under `source`, with those of them that its import statements name."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): file
        for folder in source.iterdir()
        for package in [folder / folder.name]
        for file in package.rglob("*.py")
    }
    graph = {module: set() for module in files}
    for module, file in files.items():
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{module} has a relative import, which this test cannot follow"
                members = {f"{node.module}.{alias.name}" for alias in node.names}
                graph[module] |= {member if member in files else node.module for member in members}
    return {module: imported & set(files) for module, imported in graph.items()}


def test_the_modules_can_be_put_in_order():
    graph = import_graph(ROOT / "src")
    assert "emg_io.options" in graph["emg_acquisition.parameters"]
    TopologicalSorter(graph).prepare()


def test_a_circle_through_a_function_is_found(tmp_path):
    (package := tmp_path / "demo/demo").mkdir(parents=True)
    (package / "__init__.py").write_text("def late():\n    from demo import part\n")
    (package / "part.py").write_text("from demo import late\n")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(tmp_path)).prepare()
