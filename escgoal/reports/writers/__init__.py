"""Outlines, decks and tables as files: Word, PowerPoint, Excel and web pages."""
