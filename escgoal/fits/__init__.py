"""A fit: making one, its record, what it says, and its warnings."""
