"""The sections of the Other methods page, one a file."""
