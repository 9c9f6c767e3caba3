"""The command line."""

import argparse
import atexit
import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

from . import VERSION
from .i18n import set_language, system_languages, tr, translatable
from .inputs import ABOUT, CHECK_INPUTS, DOCUMENT_OPTIONS, LINE_INPUTS, SEVERAL, Inputs
from .problems import InputError
from .progress import Progress
from .settings import parse_assignments
from .writing.drafts import has_content

if TYPE_CHECKING:
    from .study import Result

REFUSED, INTERRUPTED = 2, 130
_BAR_WIDTH = 30
_RARE_COLLECTIONS = (700, 50, 1_000_000)  # young objects are still collected, since the checks leave some garbage
# Python ships no translation of argparse. These are the words of it that our users meet.
_ARGPARSE_TEXTS = (
    translatable("usage: "),
    translatable("options"),
    translatable("positional arguments"),
    translatable("show this help message and exit"),
    translatable("argument %(argument_name)s: %(message)s"),
    translatable("the following arguments are required: %s"),
    translatable("unrecognized arguments: %s"),
    translatable("invalid choice: %(value)r (choose from %(choices)s)"),
    translatable("expected one argument"),
    translatable("expected at least one argument"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(REFUSED, f"{self.prog}: {message}. {tr('See --help.')}\n")


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """A network is millions of objects that stay. Each full collection would stop the run for a second.

    The setting holds for the whole process, which only the command line has to itself.
    """
    before = gc.get_threshold()
    gc.set_threshold(*_RARE_COLLECTIONS)
    try:
        yield
    finally:
        gc.collect(0)  # or the young objects that have piled up would set off a full collection at once
        gc.set_threshold(*before)


@_collecting_rarely()
def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows console may have no ‰
            stream.reconfigure(errors="replace")
    atexit.register(gc.freeze)  # or Python would spend seconds taking a large network apart before it leaves
    set_language(*system_languages())
    vars(argparse)["_"] = lambda text: tr(text) if text in _ARGPARSE_TEXTS else text
    options = _parser().parse_args(arguments)
    bar = _Bar()
    try:
        if options.command == "rules":
            print(_rules(options.id))
            return 0
        progress = Progress(bar.show)
        if options.command == "export":
            from .study import export_schedule

            summary, failed = export_schedule(options.file, options.output, progress), False
        elif options.command == "plan":
            from .documents import DocumentOptions, write_plan

            chosen = DocumentOptions.of({name: vars(options)[name] or () for name in DOCUMENT_OPTIONS})
            summary, failed = write_plan(_inputs(options), options.output, chosen, progress)[0], False
        else:
            was_absent = not has_content(options.output)
            result = _run(options, progress.part(0, 0.9))
            result.write(options.output, options.overwrite, progress.part(0.9, 1), was_absent)
            summary, failed = result.summary, result.failed
    except InputError as error:
        bar.clear()
        print(f"signal-siting: {error}", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        bar.clear()
        return INTERRUPTED
    bar.clear()
    print(*summary, tr("Written to {file}.", file=options.output), sep="\n")
    return int(failed and options.strict)


def _run(options: argparse.Namespace, progress: Progress) -> "Result":
    from . import demo, documents, study  # not at the top, so that --help does not wait for pandas

    if options.command == "import":
        return study.import_layers(options.file, options.crs, progress)
    if options.command == "demo":
        return demo.run(options.output, progress)
    if options.command == "compare":
        return documents.compare(options.old, options.new, options.output, progress)
    return study.COMMANDS[options.command](_inputs(options), progress)


def _inputs(options: argparse.Namespace) -> Inputs:
    return Inputs(
        **{role: value for role in ABOUT if (value := getattr(options, role, None))},
        rulebook=getattr(options, "rulebook", None),
        settings=parse_assignments(getattr(options, "set", [])),
        crs=options.crs,
        fields=_chosen_fields(options.field),
        earlier=options.output,
    )


def _rules(rulebook: str | None) -> str:
    from .rules import BUILT_IN
    from .rules.rulebook import load_rulebook
    from .rules.rulebook_text import describe

    if rulebook:
        return describe(load_rulebook(rulebook))
    return "\n".join(f"{name:22}{load_rulebook(name).title}" for name in BUILT_IN)


def _chosen_fields(choices: list[str]) -> dict[str, dict[str, str]]:
    fields: dict[str, dict[str, str]] = {}
    for choice in choices:
        target, _, column = choice.partition("=")
        role, _, name = target.replace("-", "_").partition(".")
        if not (role in ABOUT and name and column):
            raise InputError(
                tr("Write --field as INPUT.FIELD=COLUMN, such as signals.km=PK, not '{text}'.", text=choice)
            )
        fields.setdefault(role, {})[name] = column
    return fields


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="signal-siting", description=tr("Check and propose the positions of railway signals."))
    parser.add_argument("--version", action="version", version=VERSION, help=tr("Show the version."))
    parser.set_defaults(strict=False, overwrite=False)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, about: str, roles: Sequence[str] = (), required: Sequence[str] = ()
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        for role in roles:
            sub.add_argument(
                "--" + role.replace("_", "-"),
                metavar="F",
                required=role in ("tracks", *required),
                action="extend" if role in SEVERAL else "store",
                nargs="+" if role in SEVERAL else None,
                help=tr(ABOUT[role][1]),
            )
        if roles:
            sub.add_argument("--crs", help=tr("The CRS of any input that has none, such as EPSG:32632."))
            about = tr("Your column for one of our fields, such as signals.km=PK.")
            sub.add_argument("--field", metavar="INPUT.FIELD=COLUMN", action="append", default=[], help=about)
            if name != "plan":
                _add_output(sub)
        return sub

    demo = command("demo", tr("Check the built-in, made-up line."))
    demo.add_argument(
        "-o", "--output", metavar="FILE", default="signal-siting-demo.gpkg", help=tr("The GeoPackage to write.")
    )
    _add_rules(command("check", tr("Check signals against a rulebook."), CHECK_INPUTS, ["signals"]))
    _add_rules(command("place", tr("Propose the signals that a layout lacks."), CHECK_INPUTS))
    command("locate", tr("Turn a table of km into points."), (*LINE_INPUTS, "table"), ["table"])
    command("measure", tr("Give each feature its km."), (*LINE_INPUTS, "features"), ["features"])
    importer = command("import", tr("Turn OpenStreetMap, LandXML or IFC into input layers."))
    importer.add_argument("file", metavar="FILE")
    importer.add_argument("--crs", help=tr("The CRS of LandXML or IFC, or the one to write OpenStreetMap in."))
    _add_output(importer)
    exporter = command("export", tr("Write a checked schedule as a workbook, a table or a CAD drawing."))
    exporter.add_argument("file", metavar="FILE.gpkg")
    exporter.add_argument("-o", "--output", metavar="FILE.xlsx|.csv|.dxf", required=True, help=tr("The file to write."))
    plan = command("plan", tr("Draw the schematic plan of each station and of the open line."), CHECK_INPUTS)
    plan.add_argument("-o", "--output", metavar="FILE.svg|.dxf", required=True, help=tr("The file to write."))
    _add_rules(plan, can_fail=False)
    for name, (_, about) in DOCUMENT_OPTIONS.items():
        plan.add_argument("--" + name.replace("_", "-"), metavar="TEXT", action="append", help=tr(about))
    comparer = command("compare", tr("List the changes between two checked schedules."))
    comparer.add_argument("old", metavar="OLD.gpkg")
    comparer.add_argument("new", metavar="NEW.gpkg")
    _add_output(comparer)
    command("rules", tr("List the rulebooks, or print one.")).add_argument("id", metavar="ID|FILE", nargs="?")
    return parser


def _add_output(sub: argparse.ArgumentParser) -> None:
    about = tr("The GeoPackage to write. Your other layers in it are kept.")
    sub.add_argument("-o", "--output", metavar="FILE.gpkg", required=True, help=about)
    about = tr("Replace a layer even if it is an input of this run, or one of your own.")
    sub.add_argument("--overwrite", action="store_true", help=about)


def _add_rules(sub: argparse.ArgumentParser, can_fail: bool = True) -> None:
    sub.add_argument("--rulebook", metavar="ID|FILE", help=tr("One that the command `rules` lists, or your own file."))
    about = tr("A setting, such as eye_height=2.7.")
    sub.add_argument("--set", metavar="NAME=VALUE", action="extend", nargs="+", default=[], help=about)
    if can_fail:
        sub.add_argument("--strict", action="store_true", help=tr("Exit with 1 if any finding fails."))


class _Bar:
    """Drawn only on a terminal, so that a log stays clean."""

    def __init__(self) -> None:
        self._line = ""

    def show(self, fraction: float, text: str) -> None:
        filled = int(fraction * _BAR_WIDTH)
        self._draw(f"[{'#' * filled:.<{_BAR_WIDTH}}] {fraction:4.0%} {text}")

    def clear(self) -> None:
        self._draw("")

    def _draw(self, line: str) -> None:
        if line != self._line and sys.stderr.isatty():
            print(f"\r{line:{len(self._line)}}\r", end="", file=sys.stderr, flush=True)
            self._line = line
