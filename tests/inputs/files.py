"""Write users' files for the tests."""

import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import rasterio
import shapely

from semirep.inputs.places import reading
from semirep.inputs.places.settings import PlacesSettings, filled
from semirep.model.projection import Projection

REGION = shapely.box(-1.6, 37.6, -0.9, 38.3).segmentize(0.01)


POINTS = shapely.points([(-1.13, 37.98), (-1.4, 38.2)])


def write_layer(path, geometries, crs="EPSG:4326", layer=None, **fields):
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    moved = shapely.transform(np.array(geometries), project, interleaved=False)
    if path.suffix == ".zip":
        shape = write_layer(path.with_suffix(".shp"), geometries, crs, **fields)
        with zipfile.ZipFile(path, "w") as archive:
            for part in (".shp", ".shx", ".dbf", ".prj", ".cpg"):
                archive.write(shape.with_suffix(part), f"../deep/data{part}")
        return path
    columns = [np.array(values, dtype=object if isinstance(values[0], str) else None) for values in fields.values()]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(moved),
        columns,
        list(fields),
        crs=crs,
        geometry_type=moved[0].geom_type,
        layer=layer,
        encoding="utf-8",
        driver="KML" if path.suffix == ".kml" else None,
    )
    return path


TOWNS = [("Águilas", -1.5825, 37.405, 35722), ("Mula, La", -1.49, 38.0425, 1700123), ('El "Alto"', 0.125, 38.25, 950)]


SHEET = [
    ["Census"],
    [],
    ["Municipality", "Population", "", "", "Coordinates", ""],
    ["", "male", "female", "total", "latitude", "longitude"],
    ["Province of the South"],
    *([name, 1, 2, people, lat, str(lon).replace(".", ",")] for name, lon, lat, people in TOWNS),
    ["Total", 3, 6, 1736795, 38, -1],
]


def workbook(path, sheets):
    if path.suffix == ".xlsx":
        import openpyxl

        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    elif path.suffix == ".xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(number, column, cell)
    else:
        from odf import opendocument, table, text

        book = opendocument.OpenDocumentSpreadsheet()
        for name, rows in sheets.items():
            book.spreadsheet.addElement(sheet := table.Table(name=name))
            for row in rows:
                sheet.addElement(line := table.TableRow())
                for cell in row or [""]:
                    kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                    line.addElement(element := table.TableCell(**kind))
                    element.addElement(text.P(text=str(cell)))
    book.save(str(path))
    return path


def allowed(instance, *lonlat):
    return instance.allows(Projection.parse(instance.crs).to_km(np.array(lonlat, dtype=float))).tolist()


def raster(path, values, crs="EPSG:4326", corner=(9.9, 60.3), cell=0.005, **options):
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with rasterio.open(
        path,
        "w",
        "GTiff",
        crs=crs,
        transform=rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1]),
        **shape,
        **options,
    ) as file:
        file.write(values, 1)
    return path


def read_places(towns, region=None, protected=(), **settings):
    """The instance and its notes, from `Source`s."""
    files = {"towns": towns.as_setting(), "region": region and region.as_setting()}
    files["protected"] = [each.as_setting() for each in protected]
    instance = reading.read_places(filled(PlacesSettings, files | settings))
    return instance, list(instance.notes)
