"""Studies: their settings, where their prices come from, and the results that chapters share."""
