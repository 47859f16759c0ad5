"""Feeds of many components: their phase envelopes and saturation pressures, and what a PVT cell measures."""
