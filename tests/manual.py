"""Follows a task page of the manual as its reader would."""

import json
import os
import re
import subprocess
from pathlib import Path

from support import REPOSITORY

TASKS = sorted(page.stem for page in (REPOSITORY / "docs/tasks").glob("*.md"))


def shell(script, folder, commands, environment=os.environ):
    """Runs it with the programs in the folder `commands`. Gives the exit status and what was printed."""
    path = f"{commands}{os.pathsep}{environment['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env={**environment, "PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    return done.returncode, done.stdout


class Reader:
    def __init__(self, task: str, folder: Path, commands: Path, environment=os.environ):
        self.page = (REPOSITORY / f"docs/tasks/{task}.md").read_text("utf-8")
        self.folder, self.commands, self.environment = folder, commands, environment

    def blocks(self, language):
        return re.findall(rf"^```{language}\n(.*?)^```", self.page, re.M | re.S)

    def type(self, script):
        status, output = shell(script, self.folder, self.commands, self.environment)
        assert status == 0, output
        if entered := re.search(r"^cd (\S+)$", script, re.M):
            self.folder /= entered[1]
        return output

    def follow(self):
        """From the empty folder to the report. Gives the summaries."""
        assert not any(self.folder.iterdir())
        for script in self.blocks("sh"):
            self.type(script)
        named = re.findall(r"`((?:results|data|config)/[^`]*)`", self.page)
        assert any(name.endswith("/report.html") for name in named)
        assert [name for name in named if not (self.folder / name).exists()] == []
        return self.summaries()

    def ask_more(self, command):
        """Adds the scenarios that the page ends with."""
        with (self.folder / "config/config.yaml").open("a", encoding="utf-8") as study:
            study.writelines(self.blocks("yaml"))
        self.type(command)

    def summaries(self):
        """By case. Each is solved and audited, and keeps its targets at the data's own steps."""
        found = {
            file.parent.name: json.loads(file.read_text("utf-8"))
            for file in self.folder.glob("results/*/summary.json")
        }
        assert found
        for name, summary in found.items():
            assert (summary["status"], summary["audit"]["passed"]) == ("optimal", True), name
            assert not (summary.get("replay") or {}).get("missed"), name
            assert name in (self.folder / "results/index.html").read_text("utf-8")
        return found
