"""The built-in export targets, with one module for each program or file format."""
