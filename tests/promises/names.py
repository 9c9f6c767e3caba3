"""The public names of whichever Signal Siting is imported, as lines of `owner: name name*`.

A star marks a name that the caller has to give. The private modules are found by what they define, so that this
runs on a release whose modules lay elsewhere.
"""

import argparse
import importlib
import inspect
import re
import tomllib
from collections.abc import Iterator
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

import signal_siting

Names = dict[str, set[str]]
Entries = Iterator[tuple[str, list[str]]]

_ROOT = Path(signal_siting.__file__).parent


def public_names() -> Names:
    """QGIS must be running."""
    parts = (_python(), _commands(), _settings(), _algorithms(), _layers(), _rulebook_keys(), _built_in_tables())
    return {owner: set(names) for part in parts for owner, names in part}


def as_text(names: Names) -> str:
    return "".join(f"{owner}: {' '.join(sorted(own))}".rstrip() + "\n" for owner, own in sorted(names.items()))


def from_text(text: str) -> Names:
    return {owner: set(own.split()) for owner, _, own in (line.partition(":") for line in text.splitlines())}


def breaks(old: Names, new: Names) -> list[str]:
    """What would stop a program written against `old`. An addition does so only if it has to be given."""
    found = [f"{owner} is gone" for owner in old if owner not in new]
    for owner in old.keys() & new.keys():
        present = {name.rstrip("*") for name in new[owner]}
        found += [f"{owner}: {name} is gone" for name in old[owner] if name.rstrip("*") not in present]
        found += [f"{owner}: {name} is newly required" for name in new[owner] - old[owner] if name.endswith("*")]
    return sorted(found)


def _defined(name: str, part: str = "plugin") -> Any:
    definition = re.compile(rf"^(class |def )?{name}\b", re.MULTILINE)
    (file,) = (file for file in (_ROOT / part).rglob("*.py") if definition.search(file.read_text(encoding="utf-8")))
    module = ".".join(file.relative_to(_ROOT).with_suffix("").parts).removesuffix(".__init__")
    return getattr(importlib.import_module(f"signal_siting.{module}"), name)


def _starred(name: str, is_required: bool) -> str:
    return name + "*" * is_required


def _python() -> Entries:
    for name in signal_siting.__all__:
        thing = getattr(signal_siting, name)
        if inspect.isclass(thing):
            yield f"class {name}", [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]
            continue
        arguments = inspect.signature(thing).parameters.values()
        keywords = [_starred(one.name, one.default is one.empty) for one in arguments]
        positions = [f"{one.name}@{at}" for at, one in enumerate(arguments) if one.kind is one.POSITIONAL_OR_KEYWORD]
        yield f"function {name}", keywords + positions


def _commands() -> Entries:
    def flags(parser: argparse.ArgumentParser) -> list[str]:
        return [_starred(flag, one.required) for one in parser._actions for flag in one.option_strings or [one.dest]]

    parser = importlib.import_module("signal_siting.plugin.cli")._parser()
    yield "program signal-siting", flags(parser)
    (commands,) = (one for one in parser._actions if isinstance(one, argparse._SubParsersAction))
    for name, command in commands.choices.items():
        yield f"command {name}", flags(command)


def _settings() -> Entries:
    for setting in fields(_defined("Settings")):
        yield f"setting {setting.name}", list(setting.metadata.get("choices", ()))


def _algorithms() -> Entries:
    provider = _defined("Provider", "processing")()
    provider.refreshAlgorithms()
    for algorithm in provider.algorithms():
        parameters = []
        for one in algorithm.parameterDefinitions():
            is_required = not one.flags() & one.Flag.FlagOptional and one.defaultValue() is None
            parameters.append(_starred(f"{one.name()}/{one.type()}", is_required))
            if one.type() == "enum":
                parameters += [f"{one.name()}={option}" for option in one.options()]
        yield f"parameters of {algorithm.id().replace(':', '/')}", parameters
        outputs = [f"{one.name()}/{one.type()}" for one in algorithm.outputDefinitions()]
        yield f"outputs of {algorithm.id().replace(':', '/')}", outputs


def _layers() -> Entries:
    for name, layer in _defined("LAYERS").items():
        yield f"layer {name}", [f"geometry/{layer.geometry}", *(f"{one.name}/{one.type}" for one in layer.fields)]
    for name, role in _defined("ROLES").items():
        yield f"input {name}", [_starred(one.name, one.name in role.required) for one in role.fields]


def _rulebook_keys() -> Entries:
    yield from _keys("rulebook keys", _defined("Rulebook"))
    for name, check in _defined("CHECKS").items():
        yield from _keys(f"rulebook check {name}", check)
    for name, place in _defined("PLACES").items():
        yield from _keys(f"rulebook place {name}", place)


def _keys(owner: str, section: type) -> Entries:
    names = []
    for key in (one for one in fields(section) if one.metadata):
        names.append(_starred(key.name, key.default is MISSING and key.default_factory is MISSING))
        # A key's reader holds its choices or its own section, perhaps inside the reader of a list or a table.
        held = {"reader": key.metadata["read"]}
        while "reader" in held:
            held = inspect.getclosurevars(held["reader"]).nonlocals
        names += [f"{key.name}={choice}" for choice in held.get("choices", ())]
        if "kind" in held:
            yield from _keys(f"{owner} {key.name}", held["kind"])
    yield owner, names


def _built_in_tables() -> Entries:
    """An extending rulebook changes a table by its name, and a program finds a rule's findings by its id."""

    def tables(values: dict[str, Any], prefix: str = "") -> Iterator[str]:
        for name, value in values.items():
            if isinstance(value, dict):
                yield prefix + name
                yield from tables(value, f"{prefix}{name}.")

    for file in (_ROOT / "plugin").rglob("rulebooks/*.toml"):
        yield f"tables of {file.stem}", list(tables(tomllib.loads(file.read_text(encoding="utf-8"))))
        yield f"rule ids of {file.stem}", [rule.id for rule in _defined("load_rulebook")(file.stem).rules.values()]
