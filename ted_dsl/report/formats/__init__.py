"""The same tables and charts for the terminal, the page, the workbook and notebooks."""
