"""A plan as people read it: tables, the workbook and CSV files."""
