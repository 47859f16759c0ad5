"""Measurements on salts and loaded amines."""

from regress.observables.request import Kind

KINDS: dict[str, Kind] = {}
