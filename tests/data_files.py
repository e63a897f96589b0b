"""Small models and data files, run through the command line."""

import json

import openpyxl
from commandline import specc, written


def model(folder, type_, types="", rest=""):
    declared = f"types {types}" if types else ""
    return written(folder, f"machine M {declared} constants db : {type_}; {rest}")


def saved(folder, files, name="db.csv"):
    """Text as one file, or texts by name as a folder."""
    if isinstance(files, str):
        return written(folder, files, name)
    if not isinstance(files, dict):
        return files
    (folder / "tables").mkdir(exist_ok=True)
    for each, text in files.items():
        written(folder / "tables", text, each)
    return folder / "tables"


def workbook(folder, sheets, merged=(), formats=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    for cell, shown in (formats or {}).items():
        book.worksheets[0][cell].number_format = shown
    book.save(folder / "db.xlsx")
    return folder / "db.xlsx"


def load(folder, type_, files, types="", name="db.csv"):
    data = saved(folder, files, name)
    return specc("eval", model(folder, type_, types), "db", "--data", f"db={data}", "--json")


def value(folder, type_, files, types="", name="db.csv"):
    ran = load(folder, type_, files, types, name)
    assert ran.code == 0, ran.err
    return ran.json["value"]


def errors(folder, type_, files, types="", name="db.csv"):
    ran = load(folder, type_, files, types, name)
    assert ran.code == 2, ran.out + ran.err
    return [x["message"] for x in json.loads(ran.out)["diagnostics"] if x["severity"] == "error"]
