"""`analyze`, and the reports of an analysis. They select its rows, and word them."""
