"""The row, and what every result does with its rows."""
