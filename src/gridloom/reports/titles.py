"""What the study file says of a case, for its readers. No solve depends on it."""

import re
from typing import NamedTuple


class Titles(NamedTuple):
    """Each is "" where the study file gives nothing."""

    study: str = ""
    study_description: str = ""
    currency: str = ""
    scenario: str = ""  # which the cases of a sweep share
    case: str = ""  # the same, with the case's swept values
    description: str = ""
    design: str = ""  # the title of the case that gives the design


UNTITLED = Titles()


def paragraphs(*descriptions: str) -> list[str]:
    parts = (part for text in descriptions for part in re.split(r"\n\s*\n", text))
    return [" ".join(words) for part in parts if (words := part.split())]
