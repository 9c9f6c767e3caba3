import gettext
import io
import os
import select
import shutil
import socket
import subprocess
import zipfile
from pathlib import Path

import pytest

from .checkout import clone, commit, run, tracked

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return clone(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def package(checkout):
    run(checkout / "scripts/package")
    (file,) = checkout.glob("dist/*.zip")
    return file


def test_it_is_one_folder_with_the_plugin_and_nothing_else(checkout, package):
    with zipfile.ZipFile(package) as archive:
        names = set(archive.namelist())
        assert not any(entry.external_attr >> 16 & 0o111 for entry in archive.infolist())
        catalogue = gettext.GNUTranslations(io.BytesIO(archive.read("signal_siting/plugin/translations/it.mo")))
    shipped = tracked(
        checkout, "LICENSE", "README.md", "__init__.py", "metadata.txt", "docs", "icons", "plugin", "processing"
    )
    assert names == {f"signal_siting/{name}".replace(".po", ".mo") for name in shipped}
    assert catalogue.gettext("0.5") == "0,5"


def test_another_clone_gives_the_same_bytes_whatever_lies_in_it(checkout, package, tmp_path):
    other = clone(tmp_path, checkout)
    (other / "plugin/notes.txt").write_text("untracked")
    (other / "plugin/study.py").write_text("half done")
    said = run(other / "scripts/package", tmp_path, env=os.environ | {"TZ": "Asia/Tokyo"})
    assert (tmp_path / package.name).read_bytes() == package.read_bytes()
    assert "without the changes made since" in said


def test_it_names_the_fields_that_are_empty(tmp_path):
    other = clone(tmp_path)
    given = "name", "qgisMinimumVersion", "description", "about", "author", "homepage", "repository"
    commit(other, "metadata.txt", "[general]\nversion=2.1\nemail=\n" + "".join(f"{name}=given\n" for name in given))
    assert run(other / "scripts/package").endswith("fill in these fields of metadata.txt: email, tracker.\n")
    assert (other / "dist/signal_siting-2.1.zip").is_file()


@pytest.mark.parametrize("name", ["plugin/fast.so", "icons/.hidden.svg", "plugin/program"])
def test_a_binary_or_a_hidden_file_stops_the_build(tmp_path, name):
    other = clone(tmp_path)
    commit(other, name, "")
    done = subprocess.run(other / "scripts/package", capture_output=True, text=True)
    assert done.returncode and name in done.stderr
    assert not (other / "dist").exists()


@pytest.mark.skipif(not (shutil.which("qgis") and os.environ.get("DISPLAY")), reason="it needs QGIS and a display")
def test_qgis_installs_it_into_a_new_profile_and_runs_the_demo_offline(package, tmp_path):
    # Whatever QGIS would send out arrives at this proxy, which never answers.
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        settings = tmp_path / "profiles/default/QGIS/QGIS3.ini"
        settings.parent.mkdir(parents=True)
        settings.write_text(
            f"[proxy]\nproxyEnabled=true\nproxyType=HttpProxy\nproxyHost=127.0.0.1\nproxyPort={proxy.getsockname()[1]}\n"
        )
        # Neither the venv nor the checkout is on any path.
        environment = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY") if name in os.environ}
        environment |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
        environment |= {"HOME": str(tmp_path), "PATH": os.defpath, "LANG": "C.UTF-8", "PLUGIN_ZIP": str(package)}
        command = [shutil.which("qgis"), "--nologo", "--noversioncheck", "--profiles-path", tmp_path]
        command += [
            "--globalsettingsfile",
            HERE / "offline.ini",
            "--code",
            shutil.copy(HERE / "install_from_zip.py", tmp_path),
        ]
        run(*command, cwd=tmp_path, env=environment, timeout=300)
        assert (tmp_path / "outcome.txt").read_text() == "done"
        assert not select.select([proxy], [], [], 0)[0], proxy.accept()[0].recv(100)
