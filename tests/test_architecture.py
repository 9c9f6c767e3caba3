import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = sorted([*ROOT.glob("plugin/**/*.py"), *ROOT.glob("processing/**/*.py")])

# A part may import only itself and those of earlier rows, so two parts in one row never import each other.
LAYERS = [
    {"i18n"},
    {"problems", "progress"},
    {"settings", "inputs", "libraries"},
    {"track"},
    {"sight", "signalling"},
    {"rules"},
    {"titles"},
    {"placing", "summary"},
    {"data"},
    {"reading", "writing"},
    {"study"},
    {"demo", "documents"},
    {"api", "cli", "project", "drawings"},
    {"report"},
    {"gui"},
    {"processing"},
]
RANK = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}
WITH_QGIS = {"project", "drawings", "report", "gui", "processing"}


def part_of(names):
    return names[0] if names[0] == "processing" else names[1] if len(names) > 1 else None


def imports(file):
    """Each as a list of names from the root, or from outside. Those only for type checking do not count."""
    package = list(file.relative_to(ROOT).parts[:-1])
    tree = ast.parse(file.read_text(encoding="utf-8"))
    tree.body = [
        node for node in tree.body if not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test))
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((False, alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ((bool(node.level), [*base, *module, alias.name]) for alias in node.names)


@pytest.mark.parametrize("file", SOURCES, ids=lambda file: str(file.relative_to(ROOT)))
def test_imports_run_one_way(file):
    own = part_of(file.relative_to(ROOT).with_suffix("").parts)
    for is_ours, names in imports(file):
        if not is_ours:
            assert names[0] not in ("signal_siting", "PyQt5", "PyQt6")
            assert names[0] != "qgis" or own in WITH_QGIS
        elif (other := part_of(names)) not in (own, "VERSION"):
            assert RANK[other] < RANK[own], f"{own} imports {'.'.join(names)}"


def public_classes(file):
    tree = ast.parse(file.read_text(encoding="utf-8"))
    return [node for node in tree.body if isinstance(node, ast.ClassDef) and not node.name.startswith("_")]


def test_no_two_public_classes_share_a_name():
    files = defaultdict(list)
    for file in SOURCES:
        for node in public_classes(file):
            files[node.name].append(file.relative_to(ROOT).as_posix())
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


@pytest.mark.parametrize("part", sorted(RANK))
def test_every_public_class_says_what_it_is(part):
    files = [file for file in SOURCES if part_of(file.relative_to(ROOT).with_suffix("").parts) == part]
    assert [node.name for file in files for node in public_classes(file) if not ast.get_docstring(node)] == []
