"""What a spec means: frozen classes of plain floats in MW, MWh, hours and one currency."""
