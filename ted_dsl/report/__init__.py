"""Results as people read them: terminal, HTML, workbook."""
