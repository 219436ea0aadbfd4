"""Tables, figures and documents made from a fit record."""
