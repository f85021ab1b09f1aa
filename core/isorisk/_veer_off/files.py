"""The files of a veer-off run and of a wind rose."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd

from isorisk._airport.study import Study
from isorisk._common.cores import on_the_side
from isorisk._common.progress import Progress
from isorisk._files.layer_writer import write_geopackage
from isorisk._files.raster import write_geotiff
from isorisk._files.staging import staged
from isorisk._files.table_writer import write_csv, write_xlsx
from isorisk._sheets.airside_notes import notes_sheet, write_page
from isorisk._sheets.figure import save_png
from isorisk._sheets.summary import raster_tags
from isorisk._veer_off.hazard_chart import hazard_chart
from isorisk._veer_off.pictures import station_sheet, strip_plan, veer_off_map
from isorisk._veer_off.result import VeerOffResult
from isorisk._veer_off.soil_sheet import soil_sheet
from isorisk._veer_off.wind.result import usability_lines, wind_tables
from isorisk._veer_off.wind.rose import wind_rose


def write_veer_off(result: VeerOffResult, out: Path, progress: Progress) -> None:
    summary, names = result.summary, _file_names(list(result.summary["runways"]))
    with staged(out, "veer-off.json", summary) as folder, on_the_side() as aside:
        progress.report(0, "Writing the raster")
        subject = "veer-off risk per movement"
        aside(write_geotiff, folder / "veer-off.tif", result._raster, subject, raster_tags(summary))
        progress.report(0.1, "Writing the layers")
        write_geopackage(folder / "veer-off.gpkg", result.layers)
        progress.report(0.15, "Writing the tables")
        write_csv(folder / "veer-off-stations.csv", result.stations)
        write_xlsx(folder / "veer-off.xlsx", _sheets(result, names))
        progress.report(0.25, "Drawing the maps")
        save_png(veer_off_map(result), folder / "veer-off.png", aside)
        if summary["wind"]:
            rose = wind_rose(result._assessment.study, summary["wind"], summary)
            save_png(rose, folder / "veer-off-wind.png", aside)
        if (model := result._assessment.model).hazards:
            save_png(hazard_chart(model, summary), folder / "veer-off-hazards.png", aside)
        drawings = [("plan", strip_plan), ("table", station_sheet)]
        if result._regions.soil:
            drawings.append(("soil", soil_sheet))
        pages = [(strip, *each) for strip in result._assessment.strips for each in drawings]
        for strip, kind, draw in progress.part(0.35, 1).each(pages, "Drawing the maps"):
            save_png(
                draw(result, strip),
                folder / f"veer-off-{names[strip.runway.name]}-{kind}.png",
                aside,
            )
        progress.report(1, "Finishing")


def write_wind(study: Study, summary: dict[str, Any], out: Path) -> None:
    with staged(out, "wind.json", summary) as folder:
        save_png(wind_rose(study, summary, summary), folder / "wind-rose.png")
        write_page(folder / "wind.html", "wind-rose.png", usability_lines(summary), summary)
        write_xlsx(folder / "wind.xlsx", wind_tables(summary) | {"Notes": notes_sheet(summary)})


def _file_names(runways: list[str]) -> dict[str, str]:
    """Each runway's name as a file or a sheet may have it."""
    plain = [re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:18] for name in runways]
    if len({name.lower() for name in plain if name}) < len(plain):
        plain = [f"{number}-{name}" for number, name in enumerate(plain, 1)]
    return dict(zip(runways, plain, strict=True))


def _sheets(result: VeerOffResult, names: dict[str, str]) -> dict[str, pd.DataFrame]:
    summary = result.summary
    works, for_landings = (
        pd.DataFrame(result.layers[name].drop(columns=["geometry", "rank"]))
        for name in ("strengthen", "strengthen_for_landings")
    )
    hazards = [
        {"runway": name, **row}
        for name, each in summary["runways"].items()
        for row in each["hazards"]
    ]
    return {
        **{f"Risk {plain}": result.table(runway) for runway, plain in names.items()},
        "Strengthen": works,
        "Strengthen for landings": for_landings,
        "Hazards": pd.DataFrame(hazards),
        **(wind_tables(summary["wind"]) if summary["wind"] else {}),
        "Notes": notes_sheet(summary),
    }
