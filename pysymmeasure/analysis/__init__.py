"""Comparisons of estimates, and the one pass that makes the rows of an analysis."""
