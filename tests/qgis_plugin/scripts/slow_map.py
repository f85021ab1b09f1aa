"""Results are replaced while QGIS is still drawing them, beside a layer that is slow to stop."""

import os
import shutil
import sys
import threading
import time
from pathlib import Path

from driver import PLUGIN, Planner, wait_until
from qgis.core import QgsFeature, QgsGeometry, QgsProperty, QgsVectorLayer, qgsfunction

is_slow, at_work, drawn = (threading.Event() for _ in range(3))


@qgsfunction(args="auto", group="test")
def slow_colour(_value, feature, parent):
    if is_slow.is_set():
        is_slow.clear()
        at_work.set()
        time.sleep(0.9)
    return "red"


def main(folder, study):
    planner = Planner(studies_folder=folder)
    planner.toolbar("isorisk")
    planner.press("open", file=study)
    planner.run()
    canvas, results = planner.canvas, Path(study).parent / "study-results"
    slow = QgsVectorLayer(f"Polygon?crs={planner.project.crs().authid()}", "Slow", "memory")
    feature = QgsFeature()
    feature.setGeometry(QgsGeometry.fromRect(canvas.extent().buffered(3 * canvas.extent().width())))
    slow.dataProvider().addFeatures([feature])
    fill = slow.renderer().symbol().symbolLayer(0)
    fill.setDataDefinedProperty(
        fill.PropertyFillColor, QgsProperty.fromExpression("slow_colour($id)")
    )
    planner.project.addMapLayer(slow)
    planner.project.layerTreeRoot().setItemVisibilityCheckedRecursive(True)
    canvas.setCachingEnabled(False)
    canvas.setPreviewJobsEnabled(True)

    def replace_results():
        names = ["risk.tif", "results.gpkg"]
        with sys.modules[f"{PLUGIN}.publishing"].released(planner.project, results, names):
            for name in names:
                os.replace(shutil.copy(results / name, Path(folder) / name), results / name)

    def once_it_is_slow():
        at_work.clear()
        is_slow.set()
        wait_until(at_work.is_set, 20)
        was_drawing = canvas.isDrawing()
        replace_results()
        return was_drawing

    canvas.refresh()
    drawing = [once_it_is_slow()]
    # After the view, QGIS draws the ground around it, and no longer says that it is drawing.
    canvas.mapCanvasRefreshed.connect(drawn.set)
    wait_until(drawn.is_set)
    drawing.append(once_it_is_slow())
    wait_until(lambda: not canvas.isDrawing())
    return {"drawing": drawing, "contours": planner.layer("Risk contours").featureCount()}
