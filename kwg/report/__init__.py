"""A plan for people: figures, a page and a workbook."""
