"""Comparisons of estimates, and the analysis of one table or several."""
