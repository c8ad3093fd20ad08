"""The plotting library, which a study stores once for all its pages."""

from importlib.util import find_spec
from pathlib import Path

from gridloom.errors import GridloomError

# Relative to results_dir. No scenario's name starts with an underscore.
LIBRARY = "_static/plotly.min.js"


def library_file() -> Path:
    """plotly.js, as the plotly package ships it. The package itself is slow to import and not needed."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise GridloomError("Reports need plotly. Install it with `pip install plotly`.")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
