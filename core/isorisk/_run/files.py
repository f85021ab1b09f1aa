"""The files of a third-party risk run."""

from __future__ import annotations

from pathlib import Path

from isorisk._common.cores import on_the_side
from isorisk._common.progress import Progress
from isorisk._files.layer_writer import write_geopackage, write_shapefiles
from isorisk._files.raster import write_geotiff
from isorisk._files.staging import staged
from isorisk._run.map import backdrop_of, risk_map
from isorisk._run.result import RiskResult
from isorisk._sheets.figure import save_png
from isorisk._sheets.summary import raster_tags


def write_risk(result: RiskResult, out: Path, format: str, progress: Progress) -> None:
    with staged(out, "summary.json", result.summary) as folder, on_the_side() as aside:
        if result.has_risk:
            progress.report(0, "Writing the raster")
            tags = raster_tags(result.summary)
            aside(
                write_geotiff, folder / "risk.tif", result._raster, "individual risk a year", tags
            )
        progress.report(0.2, "Writing the layers")
        write_geopackage(folder / "results.gpkg", result.layers, progress.part(0.2, 0.3))
        if format == "shp":
            write_shapefiles(folder, result.layers, progress.part(0.3, 0.4))
        progress.report(0.4, "Drawing the map")
        backdrop = backdrop_of(result)
        save_png(risk_map(result, backdrop), folder / "map.png")
        if (plan := result._plan) is not None:
            from isorisk._planning.files import write_pictures, write_tables

            write_tables(folder, "tables", result.tables, result.summary, progress.part(0.6, 0.7))
            close_up = result.has_risk and not all(zone.is_band for zone in plan.zoning.zones)
            write_pictures(folder, plan, result.summary, backdrop, close_up, progress.part(0.7, 1))
        progress.report(1, "Finishing")
