"""Writes fitted parameters as files that other programs load, and checks that they calculate the same from them.

`job` is the place to start reading. `target` has the base classes, and `targets` has one module for each program.
"""
