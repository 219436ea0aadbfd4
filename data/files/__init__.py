"""A file's bytes as rows of cells: text, workbooks and DataFrames."""
