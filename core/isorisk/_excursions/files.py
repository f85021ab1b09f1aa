"""The files of an excursion run and of a sensitivity run."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from isorisk._common.cores import on_the_side
from isorisk._common.progress import Progress
from isorisk._excursions.close_ups import close_ups
from isorisk._excursions.pictures import frequency_charts, likelihood_map
from isorisk._excursions.result import ExcursionResult, input_lines
from isorisk._excursions.sensitivity.by_event import charts_by_event
from isorisk._excursions.sensitivity.result import SensitivityResult
from isorisk._excursions.sensitivity.tornado import tornado
from isorisk._excursions.tables import ALL
from isorisk._files.layer_writer import write_geopackage
from isorisk._files.raster import write_geotiff
from isorisk._files.staging import staged
from isorisk._files.table_writer import write_csv, write_xlsx
from isorisk._sheets.figure import save_png
from isorisk._sheets.summary import raster_tags, status_lines

_ROWS_AT_ONCE = 20_000


def raster_name(event: str) -> str:
    return "likelihood.tif" if event == ALL else f"likelihood-{event}.tif"


def write_excursions(result: ExcursionResult, out: Path, flights: bool, progress: Progress) -> None:
    summary = result.summary
    tables = {name: table for name, table in result.tables.items() if name != "operations"}
    with staged(out, "excursions.json", summary) as folder, on_the_side() as aside:
        tags = raster_tags(summary) | {"MEANING": summary["meaning"]}
        for event in progress.part(0, 0.2).each(list(result._rasters), "Writing the rasters"):
            description = f"likelihood: {event} events a year on a hectare"
            aside(
                write_geotiff,
                folder / raster_name(event),
                result._rasters[event],
                description,
                tags,
            )
        progress.report(0.2, "Writing the layers and tables")
        write_geopackage(folder / "excursions.gpkg", result.layers)
        sheets = tables | {"notes": _notes(summary)}
        write_xlsx(folder / "excursions.xlsx", sheets, progress.part(0.22, 0.3))
        for name, table in tables.items():
            write_csv(folder / f"excursions-{name}.csv", table)
        if flights and "operations" in result.tables:
            path = folder / "excursions-operations.csv"
            _write_long_csv(path, result.tables["operations"], progress.part(0.3, 0.7))
        progress.report(0.7, "Drawing the map")
        save_png(likelihood_map(result), folder / "excursions-map.png", aside)
        for page, sheet in enumerate(close_ups(result), 1):
            progress.report(0.8, "Drawing the runway ends")
            save_png(sheet, folder / f"excursions-map-ends{f'-{page}' * (page > 1)}.png", aside)
        progress.report(0.9, "Drawing the charts")
        save_png(frequency_charts(summary), folder / "excursions-charts.png", aside)
        progress.report(1, "Finishing")


def write_sensitivity(result: SensitivityResult, out: Path, progress: Progress) -> None:
    with staged(out, "sensitivity.json", result.summary) as folder:
        progress.report(0, "Writing the table")
        write_csv(folder / "sensitivity.csv", result.table)
        sheets = {"sensitivity": result.table, "notes": _notes(result.summary)}
        write_xlsx(folder / "sensitivity.xlsx", sheets)
        progress.report(0.3, "Drawing the tornado plot")
        save_png(tornado(result.summary), folder / "tornado.png")
        progress.report(0.6, "Drawing the charts by event")
        save_png(charts_by_event(result.summary), folder / "sensitivity-events.png")
        progress.report(1, "Finishing")


def _notes(summary: dict[str, Any]) -> pd.DataFrame:
    kinds = {
        "meaning": [summary["meaning"], summary["disclaimer"]],
        "input": input_lines(summary),
        "model": status_lines(summary),
        "assumption": summary["assumptions"],
        "warning": summary["warnings"],
    }
    rows = [(kind, text) for kind, texts in kinds.items() for text in texts]
    return pd.DataFrame(rows, columns=["kind", "note"])


def _write_long_csv(path: Path, table: pd.DataFrame, progress: Progress) -> None:
    """In parts, so that it can be cancelled."""
    part = path.with_suffix(".part")
    with path.open("wb") as stream:
        for start in progress.each(range(0, len(table), _ROWS_AT_ONCE), "Writing the flights"):
            write_csv(part, table.iloc[start : start + _ROWS_AT_ONCE])
            content = part.read_bytes()
            stream.write(content.partition(b"\n")[2] if start else content)
    part.unlink()
