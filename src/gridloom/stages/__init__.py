"""The stages of the pipeline, which the workflow and `gridloom.solve` both call."""
