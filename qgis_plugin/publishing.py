"""Replacing result files that are open as layers, which Windows would not allow."""

from __future__ import annotations

import contextlib
import json
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsMapLayerStyle, QgsProviderRegistry
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QThreadPool
from qgis.utils import iface

from isorisk import IsoriskError
from isorisk._workbench import staged, staged_files

#: The custom property of a result layer or group: the name of the analysis that made it.
MADE_BY = "isorisk/analysis"
#: Other work may share the drawing's threads, so the wait has an end.
_DRAWING_STOPS_MS = 2000
#: QEvent::FutureCallOut, which PyQt does not name.
_THREAD_ENDED = 180
#: What a layer shows while its file is being replaced.
_STAND_INS = {
    "ogr": ("None", "memory"),
    "gdal": (
        '<VRTDataset rasterXSize="1" rasterYSize="1"><GeoTransform>0,1,0,0,0,-1</GeoTransform>'
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>',
        "gdal",
    ),
}


def address_of(layer: Any) -> tuple[Path, str | None] | None:
    """The file that a layer shows, and its table there."""
    if layer is None or layer.providerType() not in _STAND_INS:
        return None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts.get("path") or "").resolve(), parts.get("layerName") or None


def layers_in(project: Any, folder: Path) -> list[Any]:
    addresses = ((layer, address_of(layer)) for layer in project.mapLayers().values())
    return [layer for layer, at in addresses if at and at[0].parent == folder.resolve()]


def layers_below(project: Any, folder: Path) -> list[Any]:
    """Those of its subfolders too."""
    addresses = ((layer, address_of(layer)) for layer in project.mapLayers().values())
    return [layer for layer, at in addresses if at and at[0].is_relative_to(folder.resolve())]


def close_unused_files() -> None:
    """A layer that is gone leaves its file open, until QGIS's connection pool is deleted later."""
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def publish(source: Path, folder: Path, project: Any) -> None:
    """Move a finished run into `folder`, all or nothing. Its open layers keep their looks."""
    try:
        for inner in filter(Path.is_dir, list(source.glob("*"))):
            publish(inner, folder / inner.name, project)
        # GDAL leaves its statistics beside a raster that was opened to be styled.
        names = {path.name for path in source.glob("*") if not path.name.endswith(".aux.xml")}
        name, summary = _summary_in(source)
        stage = staged(folder, name, summary) if name else staged_files(folder)
        if not names:
            return
        touched = names | set(_summary_in(folder, name)[1].get("files", ()) if name else ())
        with released(project, folder, touched), stage as work:
            for each in names:
                shutil.move(source / each, work / each)
    finally:
        shutil.rmtree(source, ignore_errors=True)


def _summary_in(folder: Path, pattern: str = "*.json") -> tuple[str, dict[str, Any]]:
    """The JSON file that lists a run's files, itself among them."""
    for path in folder.glob(pattern):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads(path.read_text(encoding="utf-8"))
            if path.name in content["files"]:
                return path.name, content
    return "", {}


@contextlib.contextmanager
def released(project: Any, folder: Path, names: Collection[str]) -> Iterator[None]:
    """QGIS lets go of these files for a while.

    Each layer stays in the project, so layouts and themes that name it still find it.
    """
    layers = [
        one for one in layers_in(project, folder) if (address_of(one) or [Path()])[0].name in names
    ]
    for layer in filter(lambda layer: layer.isEditable(), layers):
        problem = f"The layer '{layer.name()}' is being edited, so it was not replaced."
        raise IsoriskError(problem, "Stop editing it, and run again.")
    # Not only where there are layers: one that was just removed may still be being drawn.
    replacing = any((folder / name).exists() for name in names)
    canvases = iface.mapCanvases() if iface and replacing else []
    for canvas in canvases:
        canvas.freeze(True)
        canvas.stopRendering()
    if canvases:
        _end_drawing()
    before = [(layer, layer.source(), layer.providerType(), QgsMapLayerStyle()) for layer in layers]
    try:
        for layer, _, provider, style in before:
            style.readFromLayer(layer)
            _point(layer, *_STAND_INS[provider])
        close_unused_files()
        yield
    finally:
        for layer, source, provider, style in before:
            _point(layer, source, provider)
            style.writeToLayer(layer)
        for canvas in canvases:
            canvas.freeze(False)
            canvas.refresh()


def _end_drawing() -> None:
    """A stopped drawing holds its files until its threads have ended, and QGIS has heard of it.

    QGIS also draws the ground around the view, while it says that it is not drawing.
    """
    QThreadPool.globalInstance().waitForDone(_DRAWING_STOPS_MS)
    QCoreApplication.sendPostedEvents(None, _THREAD_ENDED)


def _point(layer: Any, source: str, provider: str) -> None:
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
