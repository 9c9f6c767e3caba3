"""Type-check source against PyQt6 and QGIS, and print each name or call that QGIS 4 would refuse or has deprecated.

Usage: check_qt6.py SOURCE...

It reads the stubs that scripts/install has put into the venv: PyQt6's own, and those of QGIS 3.44, which it moves
onto PyQt6. Nothing of Qt 6 or QGIS is run.
"""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

STUBS = Path(sys.prefix, "qt6")
LAID_OUT = STUBS / "laid-out"
# Qt 6 has these in QtGui, and QGIS goes on offering them from QtWidgets.
MOVED = ("QAction", "QActionGroup", "QFileSystemModel", "QShortcut", "QUndoCommand", "QUndoStack")

# The rest of what mypy says is about our own types, or about gaps in the stubs.
FAULT = re.compile(
    r"""(qgis\.|PyQt6\.).*\[deprecated]
    | "(qgis\.PyQt|PyQt5).*\[import
    | Module\ "qgis.*has\ no\ attribute\ "(?!\w+Exception")
    | of\ "Q\w+"\ has\ incompatible\ type\ "(int|float)"(?!;\ expected\ "\w+s\ \|)  # QGIS's flags, joined, are an int
    | No\ overload\ variant\ of\ "\w+"\ of\ "Q""",
    re.VERBOSE,
)
NO_MEMBER = re.compile(r'error: "(?:type\[)?(\w+)]?" has no attribute "([a-zA-Z]\w*)"')


def lay_out() -> None:
    """The packages qgis and PyQt6, as QGIS 4 has them."""
    files = {
        "PyQt6/__init__.pyi": "",
        "qgis/__init__.pyi": "from typing import Any\nprocessing: Any\nutils: Any\n",
        "qgis/PyQt/__init__.pyi": "from PyQt6 import sip as sip\n",
    }
    for stub in (STUBS / "PyQt6").glob("*.pyi"):
        files[f"PyQt6/{stub.name}"] = stub.read_text(encoding="utf-8")
        files[f"qgis/PyQt/{stub.name}"] = f"from PyQt6.{stub.stem} import *\n"
    files["qgis/PyQt/QtWidgets.pyi"] += "".join(f"from PyQt6.QtGui import {name} as {name}\n" for name in MOVED)
    for module in ("core", "gui"):
        text = (STUBS / f"qgis-stubs/_{module}.pyi").read_text(encoding="utf-8").replace("PyQt5", "PyQt6")
        text = re.sub(r"from warnings import deprecated", "from typing_extensions import deprecated", text)
        files[f"qgis/_{module}.pyi"] = re.sub(rf"QtWidgets\.({'|'.join(MOVED)})\b", r"QtGui.\1", text)
        files[f"qgis/{module}.pyi"] = f"from qgis._{module} import *\nNULL: None\n"
    files["mypy.ini"] = (
        f"[mypy]\nmypy_path = {LAID_OUT}\ncache_dir = {STUBS / 'cache'}\nno_site_packages = True\n"
        "check_untyped_defs = True\nstrict_optional = False\nenable_error_code = deprecated\n"
        "[mypy-qgis.*,PyQt6.*]\nignore_errors = True\n"
    )
    for name, text in files.items():
        (LAID_OUT / name).parent.mkdir(parents=True, exist_ok=True)
        (LAID_OUT / name).write_text(text, encoding="utf-8")


def is_assignment(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)


class Classes:
    """What mypy cannot know: Qt returns an object of a subclass, and QGIS adds the older names of enums at import."""

    def __init__(self, files: Iterable[Path]) -> None:
        self.members: defaultdict[str, set[str]] = defaultdict(set)
        self.bases: defaultdict[str, set[str]] = defaultdict(set)
        for file in files:
            for node in ast.parse(file.read_bytes()).body:
                if isinstance(node, ast.ClassDef):
                    self.members[node.name] |= {one.name for one in node.body if isinstance(one, ast.FunctionDef)}
                    self.members[node.name] |= {one.attr for one in ast.walk(node) if is_assignment(one)}
                    self.bases[node.name] |= {ast.unparse(base).rpartition(".")[2] for base in node.bases} - {node.name}
        for module in ("core", "gui"):
            text = (STUBS / f"qgis-stubs/{module}/__init__.py").read_text(encoding="utf-8")
            for owner, member, enum in re.findall(r"^(?:\w+\.)*(\w+)\.(\w+) = (?:Qgis\.(\w+)\.)?", text, re.MULTILINE):
                self.members[owner].add(member)
                self.members[enum].add(member)

    def lineage(self, name: str) -> set[str]:
        return {name}.union(*map(self.lineage, self.bases.get(name, ())))

    def may_have(self, owner: str, member: str) -> bool:
        lineages = (lineage for name in {owner, *self.bases} if owner in (lineage := self.lineage(name)))
        return any(member in self.members[name] for lineage in lineages for name in lineage)


def faults(sources: list[Path]) -> list[str]:
    lay_out()
    command = [sys.executable, "-m", "mypy", "--config-file", LAID_OUT / "mypy.ini", *sources]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(done.stdout + done.stderr)
    stubs = [*LAID_OUT.glob("qgis/_*.pyi"), *(LAID_OUT / f"PyQt6/Qt{name}.pyi" for name in ("Core", "Gui", "Widgets"))]
    classes = Classes([*stubs, *(file for source in sources for file in source.glob("**/*.py"))])

    def is_fault(line: str) -> bool:
        missing = NO_MEMBER.search(line)
        return not classes.may_have(*missing.groups()) if missing else bool(FAULT.search(line))

    return list(filter(is_fault, done.stdout.splitlines()))


if __name__ == "__main__":
    found = faults([Path(name) for name in sys.argv[1:]])
    print(*found, f"Faults under Qt 6 and QGIS 4: {len(found)}", sep="\n")
    sys.exit(bool(found))
