"""A stock: its data, fits, recommendations and updates. Commands and the API call it a study."""
