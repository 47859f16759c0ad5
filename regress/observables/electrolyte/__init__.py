"""Measurements on salts and loaded amines."""
