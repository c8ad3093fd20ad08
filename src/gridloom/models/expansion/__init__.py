"""Capacity expansion, after SELCM (Columbia University)."""
