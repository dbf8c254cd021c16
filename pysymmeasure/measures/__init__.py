"""What a measure is, the catalogue, measures of users, and results."""
