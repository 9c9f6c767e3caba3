import ast
import os
import re
import runpy
import shutil
import string
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from signal_siting.plugin import i18n
from signal_siting.plugin.cli import main
from signal_siting.plugin.i18n import read_catalogue, set_language, system_languages, tr
from signal_siting.plugin.reading.fields.input_fields import ROLES
from signal_siting.plugin.writing.handover.wording import title_of, vocabulary

from .reading.inputs import read_text

ROOT = Path(__file__).resolve().parents[1]
SCRIPT = ROOT / "scripts/translations"
TOOL = runpy.run_path(str(SCRIPT))
ITALIAN = read_catalogue(i18n.CATALOGUES / "it.po")
PROSE = {"message", "missing", "clause", "reason"}


@pytest.fixture(autouse=True)
def english_afterwards():
    yield
    set_language("en")


@pytest.fixture(scope="module")
def texts():
    return set(TOOL["source_texts"]())


def placeholders(text):
    named = {part[1:] for part in string.Formatter().parse(text) if part[1] is not None}
    return named | set(re.findall(r"%(?:\(\w+\))?[sr]", text))


def test_every_text_has_a_translation(texts):
    assert texts - ITALIAN.keys() == set(), "see docs/translating.md"


def test_no_translation_is_stale(texts):
    assert ITALIAN.keys() - texts == set(), "run scripts/translations update"


def test_translations_have_the_placeholders_and_formats_of_their_texts():
    assert [text for text, ours in ITALIAN.items() if placeholders(text) != placeholders(ours)] == []


def test_translations_name_the_same_options_and_fields():
    names = re.compile(r"--[a-z]+|\b[a-z]+(?:_[a-z]+)+\b")
    assert [text for text, ours in ITALIAN.items() if set(names.findall(text)) != set(names.findall(ours))] == []


def test_no_text_is_put_together_before_it_is_translated():
    def is_glued(node):
        formats = isinstance(node, ast.Attribute) and node.attr in ("format", "join")
        return formats or isinstance(node, ast.JoinedStr)

    def hides_a_literal(node):
        return isinstance(node, ast.IfExp) and any(isinstance(one, ast.Constant) for one in (node.body, node.orelse))

    glued = [
        f"{file}:{text.lineno}"
        for file, text in TOOL["marked_texts"]()
        if isinstance(text, ast.BinOp) or hides_a_literal(text) or any(map(is_glued, ast.walk(text)))
    ]
    assert glued == []


def test_the_compiled_catalogue_alone_gives_the_same_texts(tmp_path, monkeypatch):
    subprocess.run([sys.executable, SCRIPT, "compile", tmp_path], check=True)
    monkeypatch.setattr(i18n, "CATALOGUES", tmp_path / "plugin/translations")
    set_language("it")
    assert {text: tr(text) for text in ITALIAN} == ITALIAN


def test_a_catalogue_is_read_as_a_translators_editor_writes_it(tmp_path):
    (file := tmp_path / "it.po").write_text(
        'msgid ""\nmsgstr ""\n"Language: it\\n"\n\n'
        '#: a.py\nmsgid ""\n"Two "\n"lines\\n"\nmsgstr "Due \\""\n"righe\\"\\n"\n\n'
        '#, fuzzy, python-brace-format\n#| msgid "Old"\nmsgid "Doubted"\nmsgstr "Dubbio"\n\n'
        'msgid "Not yet"\nmsgstr ""\n\n'
        'msgid "Last"\nmsgstr "Ultimo"\n\n'
        '#~ msgid "Gone"\n#~ msgstr "Andato"\n',
        newline="\r\n",
    )
    assert read_catalogue(file) == {"Two lines\n": 'Due "righe"\n', "Last": "Ultimo"}


@pytest.mark.parametrize(
    ("variables", "word"),
    [
        ({"LANG": "it_CH.UTF-8"}, "Paraurti"),
        ({"LANG": "it_IT", "LC_MESSAGES": "en_GB"}, "Buffer stop"),
        ({"LANG": "en_GB", "LC_ALL": "it_IT@euro"}, "Paraurti"),
        ({"LANG": "de_CH", "LANGUAGE": "de:it:en"}, "Paraurti"),
        ({"LANGUAGE": "en:it"}, "Buffer stop"),
        ({"LANGUAGE": "it", "LC_ALL": "C"}, "Buffer stop"),
        ({"LANG": "fr_FR"}, "Buffer stop"),
    ],
)
def test_the_systems_language(variables, word, monkeypatch):
    monkeypatch.setattr(os, "environ", variables)
    set_language(*system_languages())
    assert tr("Buffer stop") == word


def test_only_a_number_gets_the_decimal_comma():
    set_language("it")
    text = "Fix: move {signal} {metres:g} m back, to km {km}."
    told = tr(text, signal="S1.2", metres=12.5, km="3+100.5")
    assert told == "Correzione: spostare S1.2 di 12,5 m verso monte, al km 3+100.5."


@pytest.mark.parametrize("language", ["en", "it"])
def test_the_words_of_an_exported_schedule_read_back(language, tmp_path):
    set_language(language)
    given = {"id": "S1", "name": "A", "line": "L", "track": "1", "km": "1+000", "screen": "round"}
    given |= {"kind": "main", "function": "home", "direction": "increasing", "side": "above"}
    given |= dict.fromkeys(("offset", "height", "overlap", "coded_length"), 3)
    given |= dict.fromkeys(("function_inferred", "semaphore", "standing_start", "imperative", "dwarf"), True)
    given["signal_system"] = "N"
    # A schedule says that a signal is out of service by its kind.
    assert given.keys() == {field.name for field in ROLES["signals"].fields} - {"out_of_service"}
    for kind in vocabulary()["kind"]:
        given["kind"] = kind
        cells = [tr("yes") if one is True else vocabulary().get(key, {}).get(one, one) for key, one in given.items()]
        text = ";".join(map(title_of, given)) + "\n" + ";".join(map(str, cells))
        layer, _ = read_text(tmp_path, "signals", text)
        assert layer.rows[0].values | {"km": "1+000"} == given


def test_the_python_api_stays_english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "it")
    code = "from signal_siting.plugin import api, i18n; print(i18n.tr('Buffer stop'))"
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True).strip() == "Buffer stop"


def test_a_mistake_on_the_command_line_is_told_in_italian(monkeypatch, capsys):
    monkeypatch.setenv("LANGUAGE", "it")
    with pytest.raises(SystemExit):
        main(["check"])
    assert "mancano gli argomenti obbligatori: --tracks" in capsys.readouterr().err


def test_the_demo_in_italian_has_italian_messages_and_the_same_data(tmp_path, monkeypatch):
    for language in ("en", "it"):
        monkeypatch.setenv("LANGUAGE", language)
        assert main(["demo", "-o", str(tmp_path / f"{language}.gpkg")]) == 0
    for layer in ("signals", "aspects", "boards", "findings"):
        english, italian = (gpd.read_file(tmp_path / f"{language}.gpkg", layer=layer) for language in ("en", "it"))
        assert list(english.columns) == list(italian.columns)
        data = [column for column in english.columns if column not in PROSE | {"geometry"}]
        pd.testing.assert_frame_equal(english[data], italian[data])
    assert (english.message != italian.message).all()
    messages = " ".join(italian.message)
    assert re.search(r"È posto \d+,\d m a monte", messages)
    assert re.findall(r"\d\.\d+(?: m\b|‰)|\b(?:the|of|is|it|home|departure|group)\b", messages) == []


def test_qgis_process_follows_the_language_set_in_qgis(tmp_path):
    if not (program := shutil.which("qgis_process.bin") or shutil.which("qgis_process")):
        pytest.skip("QGIS is not installed")
    profile = tmp_path / "profiles/default"
    for part in ("python/plugins", "QGIS"):
        (profile / part).mkdir(parents=True)
    (profile / "python/plugins/signal_siting").symlink_to(ROOT)
    settings = "[PythonPlugins]\nsignal_siting=true\n[locale]\noverrideFlag=true\nuserLocale=it\n"
    (profile / "QGIS/QGIS3.ini").write_text(settings)
    environment = os.environ | {"QGIS_CUSTOM_CONFIG_PATH": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    environment |= {"HOME": str(tmp_path), "PATH": os.defpath}
    done = subprocess.run([program, "list"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "signalsiting:check\tVerifica i segnali" in done.stdout, done.stderr
