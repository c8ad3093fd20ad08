"""The independent audit of `microgrid`. It shares no code with the equations, nor with reading the tariff."""
