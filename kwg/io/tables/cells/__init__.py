"""What one cell says: a name, a number, a duration or a measure."""
