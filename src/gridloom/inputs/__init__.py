"""Files become typed tables and a time axis. Knows no model by name.

Each part imports only those before it: values, schema, files, dataset, series, native, importers.
`reading.read_dataset` and `dataset.cases.make_case` are the ways in.
"""
