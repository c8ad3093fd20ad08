import shutil
from pathlib import Path

from gridloom.pipeline.files import atomic
from gridloom.reports.library import library_file

with atomic(Path(snakemake.output[0])) as part:
    shutil.copyfile(library_file(), part)
