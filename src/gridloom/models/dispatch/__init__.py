"""Dispatch and unit commitment of a given fleet, after EnWaJo (ZNES, Flensburg)."""
