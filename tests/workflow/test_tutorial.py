"""The tutorial is followed to the letter: its sheets, its study, its commands and what they print."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import openpyxl
from support import REPOSITORY

TUTORIAL = (REPOSITORY / "docs/tutorial.md").read_text("utf-8")


def as_typed(text):
    for kind in (float, datetime.fromisoformat):
        with suppress(ValueError):
            return kind(text)
    return text or None


def workbook():
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in re.findall(r"^Sheet `(\w+)`:\n\n((?:\|.*\n)+)", TUTORIAL, re.MULTILINE):
        sheet = book.create_sheet(name)
        header, _, *rows = table.splitlines()
        for row in (header, *rows):
            sheet.append([as_typed(cell.strip()) for cell in row.split("|")[1:-1]])
    return book


def run(folder, *command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def test_the_tutorial_does_what_it_says(tmp_path):
    (_, start), *blocks = re.findall(r"^```(\w+)\n(.*?)^```", TUTORIAL, re.MULTILINE | re.DOTALL)
    assert run(tmp_path, "sh", "-ec", start)[0] == 0
    folder, book, study, statuses = tmp_path / "island", workbook(), "", []
    book.save(folder / "data/island.xlsx")
    for language, text in blocks:
        if language == "yaml":
            study += text
            (folder / "config/config.yaml").write_text(study)
        elif language in ("sh", "python"):
            status, output = run(folder, language, "-c", text)
            statuses.append(status)
            if len(statuses) == 1:  # the mistake that the reader is told to mend
                book["generators"]["F2"] = 0.38
                book.save(folder / "data/island.xlsx")
        else:
            assert text.rstrip() in output
    assert statuses == [1, 0, 0, 0, 0]
