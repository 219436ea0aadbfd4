"""Reports of a study: Word, Excel, a self-contained web page, and print figures."""
