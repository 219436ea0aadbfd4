"""What surrounds the pages: the server, the status bar and saving."""
