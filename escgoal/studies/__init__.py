"""Studies: the value, its file, the server's store of working studies, and the exchange of draws."""
