"""Equations of state of the SAFT family (statistical associating fluid theory), with one file for each term.

Within this package, lengths are in Å and densities in molecules/Å³, as in the papers.
"""
