"""The stocks and reviews that a server holds, and their administration."""
