"""Run a check as a background task, again and again, and print how each run ended."""

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop

from signal_siting import classFactory

from ..project.samples import line


def run_once(parameters):
    context, feedback, loop = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().algorithmById("signalsiting:check")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda _, outputs: (print(outputs.get("FAIL", "refused")), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    plugin = classFactory(None)
    plugin.initProcessing()
    given = {name: QgsProject.instance().addMapLayer(layer).id() for name, layer in line().items()}
    given |= {"OUTPUT": "TEMPORARY_OUTPUT", "LOAD": True}
    for wrong in [{}] * 10 + [{"SIGNALS": given["TRACKS"]}, {}] * 2:
        run_once(given | wrong)
    plugin.unload()
    application.exitQgis()
