"""How well the data determine the parameters."""
