import csv
import json
import warnings

import openpyxl
import pytest

import drt_engine


class Exported:
    """An export's files, read back by other libraries than those that wrote them."""

    def __init__(self, folder, notes):
        self.folder, self.notes = folder, notes
        self.html = (folder / "drivers.html").read_text(encoding="utf-8")
        self.geojson = json.loads((folder / "plan.geojson").read_bytes())
        self.sheet = openpyxl.load_workbook(folder / "riders.xlsx").active
        with open(folder / "riders.csv", encoding="utf-8-sig", newline="") as file:
            self.riders = list(csv.DictReader(file))

    def cell(self, row, title):
        return self.sheet.cell(row + 2, [cell.value for cell in self.sheet[1]].index(title) + 1)

    def features(self, kind):
        return [feature for feature in self.geojson["features"] if feature["properties"]["kind"] == kind]


@pytest.fixture
def exported(village, village_plan, tmp_path):
    """Exports the village as the test has left it, with the cost restated."""

    def run(instance=village, plan=village_plan):
        if isinstance(plan, dict):
            plan = plan | {"cost": None}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            drt_engine.export(instance, plan, tmp_path / "out")
        return Exported(tmp_path / "out", [str(warning.message) for warning in caught])

    return run
