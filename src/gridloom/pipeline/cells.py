"""Text in a CSV file, which a spreadsheet must never take for a formula."""

import re
from typing import Any

# Some spreadsheets split a CSV line at semicolons or tabs, so a formula may also start after one of them.
FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])|^(?=[\t\r])""")


def inert(value: Any) -> Any:
    """An apostrophe goes before what would start a formula. Numbers are left alone."""
    return FORMULA.sub(lambda start: f"{start[0]}'", value) if isinstance(value, str) else value
