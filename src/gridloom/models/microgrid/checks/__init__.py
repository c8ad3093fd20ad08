"""The rules of `microgrid` that span several cells."""
