"""From measurements to tables, figures and the PDF. Only `figures` and `document` import matplotlib."""
