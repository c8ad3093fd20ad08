"""This release: its version, and where its workflow and examples are."""

from pathlib import Path

__version__ = "0.1.0"

_PACKAGE = Path(__file__).resolve().parent
# In the package if it came from a wheel, else in the checkout.
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = str(ROOT / "Snakefile")
STUDIES = ROOT / "resources" / "studies"
DEFAULT_STUDY = "config/config.yaml"
