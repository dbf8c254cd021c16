"""Samples from known populations."""
