"""Specs, problems, optimisers, statistics and stored runs."""
