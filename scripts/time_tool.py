"""Time the map tool in the QGIS window. Usage: xvfb-run -s "-screen 0 1366x768x24" python time_tool.py FOLDER

FOLDER holds tracks, km_posts, signals and points as GeoJSON, and terrain.tif. Every third checked signal is dragged
back 100 m in ten moves. A move is timed from its mouse event until the line of sight is painted, and until the
verdict is: that is a fail as soon as one is found, and any other only when every neighbour has been asked.
"""

import os
import shutil
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

NAMES = [f"{what}, {clock}:" for what in ("line of sight", "verdict") for clock in ("elapsed", "processor")]


def drag_every_signal():
    from qgis.core import QgsPointXY, QgsRasterLayer, QgsVectorLayer
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QApplication

    from signal_siting.plugin.gui.canvas.overlay import Overlay
    from signal_siting.plugin.placing.sliding import shifted
    from signal_siting.tests.gui.designer import Designer

    painted, paint = [], Overlay.paint

    def paint_and_note(*arguments):
        paint(*arguments)
        preview = arguments[0]._selection.preview
        has_verdict = bool(preview and (preview.is_whole or preview.verdict))
        painted.append((time.perf_counter(), time.process_time(), has_verdict))

    Overlay.paint = paint_and_note
    me, folder, times = Designer(), Path("line").resolve(), []
    layers = [QgsVectorLayer(str(file), file.stem) for file in folder.glob("*.geojson")]
    me.project.addMapLayers([*layers, QgsRasterLayer(str(folder / "terrain.tif"), "terrain")])
    me.menu("panel")
    me.click(me.panel.check)
    me.wait_for_check()
    me.click(me.panel.tool)
    for signal in list(filter(me.state.open_study.study.checker.checks, me.state.open_study.layout.signals.values()))[
        ::3
    ]:
        start, *points = (me.point_of(shifted(signal, -metres).position) for metres in range(0, 101, 10))
        me.canvas.setCenter(QgsPointXY(*start))
        me.canvas.zoomScale(3000)
        me.pause()
        me.wait_for(lambda: not me.canvas.isDrawing())
        me.press(start)
        for point in points:
            painted.clear()
            before = time.perf_counter(), time.process_time()
            QTest.mouseMove(me.window.windowHandle(), me.pixel(*point))
            while not (painted and painted[-1][2]):
                preview = me.canvas_controller.overlay._selection.preview
                if not painted or preview.is_whole or preview.verdict:
                    me.canvas_controller.overlay.update()  # at a track's end the signal stays, and nothing asks for it
                QApplication.processEvents()
            times.append(np.subtract((painted[0][:2], painted[-1][:2]), before).ravel())
        assert me.state.is_dragging
        me.key(Qt.Key.Key_Escape)
        me.release(points[-1])
    np.save("times.npy", times)


if __name__ == "__main__":
    from signal_siting.tests.gui.window import in_window

    with TemporaryDirectory() as home:
        shutil.copytree(sys.argv[1], Path(home, "line"))
        in_window(
            Path(home),
            "from signal_siting.scripts.time_tool import drag_every_signal\ndrag_every_signal()",
            seconds=1200,
        )
        times = 1000 * np.load(Path(home, "times.npy"))
    print(f"{len(times)} moves, at a load of {os.getloadavg()[0]:.1f}. Median, 95%, 99% and longest, in ms:")
    for name, column in zip(NAMES, times.T, strict=True):
        print(name, *np.percentile(column, (50, 95, 99, 100)).round())
