"""Measurements: schema, readers, units and component names."""
