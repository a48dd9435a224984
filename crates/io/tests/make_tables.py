"""Writes the synthetic tables in data/ with openpyxl, odfpy, NumPy, SciPy and h5py, as users' programs would.

Each drive test has the distances and levels below.
"""

import datetime
import json
from pathlib import Path

import h5py
import numpy as np
import openpyxl
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from scipy.io import savemat

data = Path(__file__).parent / "data"
distance_km = np.array([0.125, 0.25, 1.0, 2.125])
rsrp_dbm = np.array([-60.5, -71.0, np.nan, -103.25])

title: list[list[object]] = [["Walk along the river"], [], ["Day", "Distance (km)", "RSRP (dBm)"]]
readings: list[list[object]] = [
    [datetime.date(2024, 5, 1 + k), float(distance), "n/a" if np.isnan(level) else float(level)]
    for k, (distance, level) in enumerate(zip(distance_km, rsrp_dbm, strict=True))
]
sheets: dict[str, list[list[object]]] = {
    "Notes": [["Measured on foot"]],
    "Walk": title + readings,
    "Typed as text": [["Distance (km)"], ["0,5"], [1.125], ["2,125"]],
    "Empty": [],
}

book = openpyxl.Workbook()
book.remove(book["Sheet"])
for name, rows in sheets.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book.save(data / "walk.xlsx")


def ods_cell(value: object) -> TableCell:
    if isinstance(value, datetime.date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, float):
        return TableCell(valuetype="float", value=value)
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


document = OpenDocumentSpreadsheet()
for name, rows in sheets.items():
    table = Table(name=name)
    for row in rows:
        line = TableRow()
        for value in row:
            line.addElement(ods_cell(value))
        # LibreOffice fills each row, and then the sheet, with repeated empty cells.
        line.addElement(TableCell(numbercolumnsrepeated=16384 - len(row)))
        table.addElement(line)
    rest = TableRow(numberrowsrepeated=1048576 - len(rows))
    rest.addElement(TableCell(numbercolumnsrepeated=16384))
    table.addElement(rest)
    document.spreadsheet.addElement(table)
document.save(str(data / "walk.ods"))

columns = {"distance_km": distance_km, "rsrp_dbm": rsrp_dbm}
savemat(data / "walk.mat", {"walk": columns, "carrier": 2.4e9, "tones": np.arange(7.0)})
matrix = np.column_stack([distance_km, rsrp_dbm])
np.savez(data / "walk.npz", distance_km=distance_km, rsrp_dbm=rsrp_dbm.astype("f4")[:, None], both=matrix)
with h5py.File(data / "walk.h5", "w") as file:
    for name, values in columns.items():
        file[name] = values

# Two links of three steps, with two paths, none and one.
lists = {
    "Delay": 1e-8,
    "Gain": -70.0,
    "Phase": 0.5,
    "AODAZ": 10.0,
    "AODEL": 80.0,
    "AOAAZ": 100.0,
    "AOAEL": 50.0,
}
links = [
    {"TX": tx, "RX": 1 - tx, "PAA_TX": 0, "PAA_RX": 0}
    | {key: [[x, 2 * x], [], 3 * x] for key, x in lists.items()}
    for tx in (0, 1)
]
(data / "links.json").write_text("".join(json.dumps(link) + "\n" for link in links))

# A sector antenna whose beam is 30° below the horizon, and weaker on its right.
horizontal = [0, 4, 12, 20, 24, 25, 26, 22, 20, 16, 9, 2]
vertical = [6, 0, 10, 30, 32, 26, 28, 33, 34, 35, 25, 18]
cuts = "".join(
    f"{name} 12\n" + "".join(f"{30 * k} {value}\n" for k, value in enumerate(cut))
    for name, cut in (("HORIZONTAL", horizontal), ("VERTICAL", vertical))
)
(data / "sector.msi").write_text("NAME Synthetic sector\nFREQUENCY 900\nGAIN 12.85\n" + cuts)
