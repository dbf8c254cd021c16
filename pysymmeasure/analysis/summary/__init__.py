"""The short answer that opens a report: what it holds, its tables, and its sentences."""
