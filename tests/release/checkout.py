"""What is released is the last commit, so these tests work on clones."""

import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run(*command, **options):
    """What the command printed. It must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def clone(folder, origin=ROOT):
    if not (origin / ".git").exists():
        pytest.skip("a release is built from a git checkout")
    run("git", "clone", origin, folder / "clone")
    return folder / "clone"


def commit(checkout, name, text):
    (checkout / name).write_text(text)
    run("git", "add", "--force", name, cwd=checkout)
    author = "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgSign=false", "-c", "core.hooksPath=/dev/null"
    run("git", *author, "commit", "--message", name, cwd=checkout)


def tracked(checkout, *paths):
    return set(run("git", "ls-files", "--", *paths, cwd=checkout).splitlines())
