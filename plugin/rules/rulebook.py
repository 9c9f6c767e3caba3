"""Rulebooks: TOML files of figures and clauses. They are only ever read as data."""

# ruff: noqa: RUF009 - `key` is dataclasses.field

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..i18n import tr
from ..problems import InputError
from ..settings import Settings
from . import BUILT_IN, rule_types
from . import rulebook_keys as keys
from .board_types import BoardRule, examine_boards, is_whole_board, read_boards
from .equipment_types import EquipmentRule, RouteAspects, rows_of
from .rulebook_keys import Mistake, key
from .rulebook_tables import Aspects, Category, Conditions, Groups, ShortSections, Train

FORMAT = 1

_FOLDER = Path(__file__).with_name("rulebooks")
_LARGEST_FILE = 1_000_000


def _settings(value: Any, name: str) -> dict[str, object]:
    for own, each in keys.table(value, name).items():
        try:
            Settings().changed({own: each})
        except InputError as error:
            raise Mistake(tr("the key '{key}' is wrong. {cause}", key=f"{name}.{own}", cause=error)) from None
    return value


def _rules(value: object, name: str) -> dict[str, rule_types.Rule]:
    rules = {}
    for own, given in keys.named(keys.table)(value, name).items():
        values, where = {"id": own, **given}, f"{name}.{own}"
        if "check" not in values:
            raise Mistake(
                tr("the key '{key}' is missing: is '{name}' the name of a rule?", key=f"{where}.check", name=own)
            )
        check = rule_types.CHECKS[keys.one_of(rule_types.CHECKS)(values.pop("check"), f"{where}.check")]
        enabled = keys.flag(values.pop("enabled", True), f"{where}.enabled")
        rule = keys.section(check)(values, where)
        if enabled:
            rules[own] = rule
        elif check is rule_types.Fouling:
            raise Mistake(tr("the rule '{key}' cannot be switched off: a train that is foul can be struck.", key=where))
    if rules and not any(isinstance(rule, rule_types.Fouling) for rule in rules.values()):
        rules[next(own for own in ("fouling", "fouling_") if own not in rules)] = _fouling()
    return rules


def _fouling() -> rule_types.Fouling:
    """It holds under every rulebook, whether or not that has a clause for it."""
    kinds = ("main", "combined", "second_category", "crossing", "stop")  # all at which a train may have to wait
    return rule_types.Fouling(id="fouling", clause=tr("good practice"), kinds=kinds, derogation=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Rulebook:
    """One regulation as data: its rules, boards, equipment and aspects."""

    id: str = key(keys.text)
    title: str = key(keys.translated)
    note: str | None = key(keys.text, default=None)
    settings: dict[str, object] = key(_settings)  # the defaults that it changes
    category: Category | None = key(keys.section(Category), default=None)
    groups: Groups | None = key(keys.section(Groups), default=None)
    train: Train | None = key(keys.section(Train), default=None)
    rules: dict[str, rule_types.Rule] = key(_rules)
    boards: dict[str, BoardRule] = key(read_boards)
    equipment: dict[str, EquipmentRule] = key(rows_of(EquipmentRule), default={})
    route_aspects: RouteAspects | None = key(keys.section(RouteAspects), default=None)
    aspects: Aspects | None = key(keys.section(Aspects), default=None)
    short_sections: ShortSections | None = key(keys.section(ShortSections), default=None)


def load_rulebook(id_or_path: str | os.PathLike[str] = BUILT_IN[0]) -> Rulebook:
    return _load(_find(os.fspath(id_or_path), Path()), ())[0]


def _find(name: str, folder: Path) -> Path:
    if name in BUILT_IN:
        return _FOLDER / f"{name}.toml"
    if not os.path.isfile(folder / name):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        raise InputError(
            tr("The rulebook '{name}' is neither a file nor one of {known}.", name=name, known=", ".join(BUILT_IN))
        )
    return folder / name


def _load(path: Path, heirs: tuple[Path, ...]) -> tuple[Rulebook, dict[str, Any]]:
    """What it extends is proved sound first, so that a mistake is laid at the right file's door."""
    try:
        own = _read(path)
        if (version := own.pop("format", FORMAT)) != FORMAT or isinstance(version, bool):
            raise keys.wrong("format", version, str(FORMAT))
        inherited: dict[str, Any] = {"settings": {}, "boards": {}}
        # A changed rulebook must not pass for the regulation itself.
        names = {"id": path.stem if path.parent == _FOLDER else path.name, "title": path.stem}
        if "extends" in own:
            base, inherited = _load(_base(own.pop("extends"), path, heirs), (*heirs, path.resolve()))
            names["title"] = tr("{name}, based on {base}", name=path.stem, base=base.id)
        if own.get("id") in BUILT_IN:
            raise keys.wrong("id", own["id"], tr("a name of its own"))
        values = _merged(inherited, names | own)
        rulebook = keys.section(Rulebook)(values, "")
        _examine(rulebook)
        examine_boards(rulebook.boards, values["rules"], rulebook.train is not None)
    except Mistake as mistake:
        raise InputError(tr("In the rulebook {file}, {mistake}", file=path, mistake=mistake)) from None
    return rulebook, values


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(tr("The file {file} is too large to be a rulebook.", file=path))
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(
            tr("The rulebook {file} cannot be read as TOML in UTF-8: {cause}.", file=path, cause=error)
        ) from None


def _base(name: object, path: Path, heirs: tuple[Path, ...]) -> Path:
    try:
        base = _find(keys.text(name, "extends"), path.parent)
    except InputError:
        wanted = tr("a file or one of {choices}", choices=", ".join(BUILT_IN))
        raise keys.wrong("extends", name, wanted) from None
    if base.resolve() in (*heirs, path.resolve()):
        raise Mistake(tr("the key 'extends' leads round in a circle."))
    return base


def _merged(base: dict[str, Any], changes: dict[str, Any], new_first: bool = False) -> dict[str, Any]:
    """Added rows go first: behind a row that takes all the rest they would never apply."""
    merged = {name: value for name, value in changes.items() if new_first and name not in base} | base
    for name, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(name), dict)
        # A user's rule or board may bear the name of one that a later release has added to its base.
        nested = nested and value.get("check", base[name].get("check")) == base[name].get("check")
        nested = nested and not is_whole_board(value)
        merged[name] = _merged(base[name], value, name == "rows") if nested else value
    return merged


def _examine(rulebook: Rulebook) -> None:
    """The mistakes that lie between keys."""
    if not rulebook.rules:
        raise keys.absent("rules")
    if rulebook.groups:
        _examine_rows(rulebook.groups.rows, "groups.rows")
    for name, rule in rulebook.rules.items():
        _examine_rule(rulebook, rule, f"rules.{name}")
    if rulebook.aspects:
        _examine_aspects(rulebook.aspects)
        if not rulebook.groups:
            raise keys.absent("groups")


def _examine_rule(rulebook: Rulebook, rule: rule_types.Rule, name: str) -> None:
    basis = getattr(rule, "basis", None)
    if isinstance(rule, rule_types.SignalRule) and not rule.kinds:
        raise keys.absent(f"{name}.kinds")
    if isinstance(rule, rule_types.Provision) and not (rule.when or rule.requires or rule.forbids):
        raise keys.absent(f"{name}.when")
    if isinstance(rule, rule_types.ByRows) and basis == "rows":
        _examine_rows(rule.rows or {}, f"{name}.rows")
    elif isinstance(rule, rule_types.ByRows) and rule.rows:
        raise Mistake(tr("the key '{key}' has no effect with the basis '{basis}'.", key=f"{name}.rows", basis=basis))
    needs_train = isinstance(rule, rule_types.TrainLength) or (
        isinstance(rule, rule_types.Clearance) and rule.plus_train
    )
    if needs_train and not rulebook.train:
        raise keys.absent("train")
    if basis == "groups" or isinstance(rule, rule_types.Spacing):
        if not rulebook.groups:
            raise keys.absent("groups")
        columns = [value for own, value in vars(rule).items() if value in keys.COLUMNS and own not in ("id", "clause")]
        for own, group in rulebook.groups.rows.items():
            for column in columns:
                if getattr(group, column) is None:
                    raise keys.absent(f"groups.rows.{own}.{column}")


def _examine_rows(rows: Mapping[str, Conditions], name: str) -> None:
    """A misspelt name makes a new row with no condition, which would silently take the place of all the others."""
    if not rows:
        raise keys.absent(name)
    for own, row in list(rows.items())[:-1]:
        if all(getattr(row, condition.name) is None for condition in fields(Conditions)):
            raise Mistake(
                tr(
                    "the key '{key}' is a row with no condition, which hides the rest: the rows are {rows}.",
                    key=f"{name}.{own}",
                    rows=", ".join(rows),
                )
            )


def _examine_aspects(aspects: Aspects) -> None:
    for name, table in aspects.tables().items():
        for route, bands in table.routes.items():
            where = f"aspects.{name}.routes.{route}"
            for row in bands.values():
                keys.list_of(keys.one_of(aspects.order))(list(row), where)
                if len(row) != len(aspects.second_shows):
                    wanted = tr("an aspect for each of {shows}", shows=", ".join(aspects.second_shows))
                    raise keys.wrong(where, list(row), wanted)
