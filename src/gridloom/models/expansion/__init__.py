"""Single-zone capacity expansion, after SELCM (Columbia University)."""
