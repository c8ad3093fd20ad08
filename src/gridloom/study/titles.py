"""What readers see in the place of the cases' names."""

from collections import Counter
from typing import Any

from gridloom.reports.titles import Titles
from gridloom.study.loading import Study
from gridloom.study.names import DESIGN, SCALED, YEARS


def titles_of(study: Study) -> dict[str, Titles]:
    """No two cases read alike: a title that is taken twice is followed by its scenario's name."""
    entries = {member.lineage[0]: member.title for member in study.members.values()}
    uses = Counter(title or entry for entry, title in entries.items())
    found: dict[str, Titles] = {}

    def of(name: str) -> Titles:
        if name not in found:
            member = study.members[name]
            title = f"{member.title} ({member.lineage[0]})" if uses[member.title] > 1 else member.title
            design = of(member.designer).case if member.designer else ""
            values = ", ".join(_value(path, value, design) for path, value in member.swept.items())
            case = f"{title}: {values}" if title and values else title
            found[name] = Titles(
                study.title, study.description, study.currency, title, case, member.description, design
            )
        return found[name]

    return {name: of(name) for name in study.members}


def _value(path: str, value: Any, design: str) -> str:
    if path == DESIGN:
        return f"design {design or value}"
    if path == YEARS:
        return str(value)
    name = path.removeprefix(SCALED).removeprefix("parameters.")
    text = "blank" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return f"{name} {'×' if path.startswith(SCALED) else '='} {text}"
