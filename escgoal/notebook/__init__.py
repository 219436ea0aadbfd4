"""Results as a notebook takes them: printed, as a DataFrame, for ArviZ, and as Plotly figures."""
