"""Models that give properties only: other packages, and users' own code."""
