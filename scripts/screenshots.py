"""See scripts/screenshots."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from PIL import Image

from signal_siting.tests.gui.window import ROOT, in_window


def take(folder, theme="default", language="en"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "plan.pdf").unlink(missing_ok=True)
    steps = f"from signal_siting.scripts.tutorial_steps import go_through\ngo_through({str(folder)!r})"
    # With a temporary folder of its own, or QGIS would mark the demo's layers as temporary.
    with TemporaryDirectory() as home, TemporaryDirectory() as scratch, patch.dict(os.environ, TMPDIR=scratch):
        in_window(Path(home), steps, theme, language=language)


def renew(language, pictures):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    (ROOT / "docs" / pictures).mkdir(exist_ok=True)
    with TemporaryDirectory() as folder:
        take(Path(folder), language=language)
        for file in Path(folder).glob("*.png"):
            if (name := f"{pictures}/{file.name}") in manual:
                in_few_colours(Image.open(file)).save(ROOT / "docs" / name, optimize=True)


def in_few_colours(picture):
    """With greys enough for the hillshade."""
    colours = picture.quantize(192, Image.Quantize.FASTOCTREE).getpalette()[: 3 * 192]
    palette = Image.new("P", (1, 1))
    palette.putpalette([level for level in range(255, 0, -4) for _ in "rgb"] + colours)
    return picture.quantize(palette=palette, dither=Image.Dither.NONE)


if __name__ == "__main__":
    if sys.argv[1:]:
        take(Path(sys.argv[1]).resolve(), *sys.argv[2:])
    else:
        renew("en", "images/tutorial")
        renew("it", "images/tutorial-it")
