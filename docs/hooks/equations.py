"""Render equations as MathML while the site is built, so that a reader needs no script and no font.

Pages write TeX as GitHub does: in a fence called `math`, or in a line as $`x`$.
"""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from latex2mathml.converter import convert_to_element
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError

INLINE = re.compile(r"\$<code>([^<]*)</code>\$")
# Pages use the signs themselves, which read better unrendered. The converter would take them for letters.
SIGNS = str.maketrans({"≤": r"\le ", "≥": r"\ge ", "·": r"\cdot ", "−": "-", "←": r"\leftarrow "})
BREAK_BEFORE = {"=", "≤", "≥", "+", "−"}


def on_config(config: MkDocsConfig) -> None:
    fence = {
        "name": "math",
        "class": "equation",
        "format": lambda tex, *_, **__: f"<pre>{html.escape(tex)}</pre>",
    }
    config.mdx_configs["pymdownx.superfences"] = {"custom_fences": [fence]}


def on_page_content(content: str, **_: object) -> str:
    """Not in the fence's own formatter, whose errors are swallowed."""
    content = re.sub(r"<pre>([^<]*)</pre>", lambda found: _block(html.unescape(found[1])), content)
    return INLINE.sub(lambda found: mathml(html.unescape(found[1])), content)


def _block(tex: str) -> str:
    lines = re.sub(r"\\(begin|end)\{aligned\}|&", "", tex).split("\\\\")
    return f'<div class="equation">{"".join(f"<p>{mathml(line, display=True)}</p>" for line in lines)}</div>'


def mathml(tex: str, display: bool = False) -> str:
    """Browsers never break a formula, so each term is one of its own, and a line can end between them."""
    (row,) = convert_to_element(tex.strip().translate(SIGNS))
    for part in row.iter():
        part.text = part.text and html.unescape(part.text).replace(r"\_", "_")
        if "\\" in (part.text or ""):
            raise PluginError(f"{part.text} is unknown, in the equation {tex}")
    formulas = []
    for term in _terms(row):
        formula = Element("math", displaystyle=str(display).lower())
        SubElement(formula, "mrow").extend(term)
        formulas.append(tostring(formula, encoding="unicode"))
    return "<wbr>".join(formulas)


def _terms(row: Element) -> Iterator[list[Element]]:
    term: list[Element] = []
    for part in row:
        follows_a_value = term and (term[-1].tag != "mo" or term[-1].text == ")")
        if part.text in BREAK_BEFORE and follows_a_value:
            yield term
            term = []
            part.set("form", "infix")
        term.append(part)
    yield term
