"""Reading and checking tables of salmon data."""
