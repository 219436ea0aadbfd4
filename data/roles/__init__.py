"""What each column is, and the questions that settle it."""
