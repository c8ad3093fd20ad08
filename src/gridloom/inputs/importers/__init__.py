"""Other tools' layouts. Each is a module that meets `reading.Importer`.

It reads through `files.grid`, whose cells remember the user's file, row and column:

    grid = read_grid(path, ["unit", "p_nom"], sheet="conventional")
    grid.require("unit", "p_nom")
    rows = grid.records({"name": ("unit", "text"), "capacity_mw": "p_nom"})

Ranges, blanks and unreadable cells are not its business: `make_case` reports them from the schema.
"""
