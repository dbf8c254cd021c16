"""Blocks as text, Markdown, LaTeX and HTML, and frames as CSV. It knows no measure.

Blocks hold plain text only, so each renderer escapes in one place.
"""
