"""How large a study may be. Past these, it is refused before any work is done."""

FILE_BYTES = 1_000_000
# An alias repeats what its anchor holds, so a small file can stand for a huge one.
EXPANDED_CHARACTERS = 2_000_000
NESTING = 20
EXTENDS_CHAIN = 50
CASES_PER_SWEEP = 10_000
CASES_PER_STUDY = 20_000
# Of all cases together, each with every key that it inherits.
RESOLVED_CHARACTERS = 50_000_000
NAME_BYTES = 120
YEARS = 1000
TITLE_CHARACTERS = 200
DESCRIPTION_CHARACTERS = 5_000
CURRENCY_CHARACTERS = 16
