from importlib.resources import files
from pathlib import Path

from gridloom.pipeline.files import atomic

with atomic(Path(snakemake.output[0])) as part:
    part.write_bytes(files("plotly").joinpath("package_data/plotly.min.js").read_bytes())
