"""Models whose own code calculates property values: users' adapters and functions, and other packages."""
