"""Word files, built from named styles and fields, so that a user can restyle, renumber and extend them."""
