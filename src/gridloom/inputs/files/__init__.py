"""Text files, workbooks and Parquet become headed columns."""
