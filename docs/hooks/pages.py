"""Bring files from outside docs/ into the site. Links are written for the repository, and follow them."""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

# From the place in the repository to that in the site.
OUTSIDE = {
    "README.md": "index.md",
    "config/README.md": "study.md",
    "config/study.schema.json": "study.schema.json",
    "CONTRIBUTING.md": "contributing.md",
    "CHANGELOG.md": "changelog.md",
    "LICENSE": "LICENSE.txt",
    "CITATION.cff": "CITATION.cff",
}
# Code is matched too, so that it is passed over.
LINK = re.compile(r"^```.*?^```|`[^`\n]*`|(?<=\]\()(?P<target>[\w./-]+)(?=[#)])", re.MULTILINE | re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.config_file_path).parent
    for source, name in OUTSIDE.items():
        files.append(File.generated(config, name, abs_src_path=str(root / source)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    name = page.file.src_uri
    source = next((source for source in OUTSIDE if OUTSIDE[source] == name), f"docs/{name}")

    def moved(link: re.Match[str]) -> str:
        if not link["target"]:
            return link[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(source), link["target"]))
        return posixpath.relpath(OUTSIDE.get(target, target.removeprefix("docs/")), posixpath.dirname(name))

    return LINK.sub(moved, markdown)
