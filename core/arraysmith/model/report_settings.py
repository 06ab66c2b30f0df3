"""What a project says about its reports."""

from typing import Literal

from arraysmith.model.settings import Model, setting

Section = Literal["comparison", "pictures", "plots", "tables", "studies", "inputs", "method"]
SECTIONS: dict[Section, str] = {
    "comparison": "Designs side by side",
    "pictures": "3D pictures",
    "plots": "Plots",
    "tables": "Tables",
    "studies": "Studies",
    "inputs": "Inputs",
    "method": "Method and assumptions",
}


class ReportSettings(Model):
    title: str = setting("Title", "Left empty, the designs' names serve.", "")
    author: str = setting("Author", "Who answers for the report.", "")
    notes: str = setting("Notes", "Plain text under the title.", "", multiline=True)
    omit: tuple[Section, ...] = setting("Leave out", "Sections. Key figures, limits and warnings always stay.", ())
