"""Our layout as a workbook or a folder of CSV files: one sheet for each kind of object."""
