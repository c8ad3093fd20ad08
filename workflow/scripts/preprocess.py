from pathlib import Path

from gridloom.pipeline.files import remove

validated = Path(snakemake.input.validated)
for older in set(validated.parent.iterdir()) - {validated}:
    remove(older)
validated.replace(snakemake.output.data)
