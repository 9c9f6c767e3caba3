import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = sorted([*ROOT.glob("plugin/**/*.py"), *ROOT.glob("processing/**/*.py")])

# A part may import only itself and those of earlier rows.
LAYERS = [
    {"i18n"},
    {"problems", "progress"},
    {"settings", "inputs"},
    {"track"},
    {"sight"},
    {"rules"},
    {"placing", "summary"},
    {"files"},
    {"study"},
    {"demo"},
    {"api", "cli", "map"},
    {"gui"},
    {"processing"},
]
RANK = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}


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
            assert names[0] != "qgis" or own in ("map", "gui", "processing")
        elif (other := part_of(names)) not in (own, "VERSION"):
            assert RANK[other] < RANK[own], f"{own} imports {'.'.join(names)}"
