"""Size an electric boiler and heat tank from a .ted spec."""
