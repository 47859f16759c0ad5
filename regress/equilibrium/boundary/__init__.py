"""Bubble, dew and critical points, tie lines and envelopes: the boundary of the two-phase region.

There are two sets of equations, each with its own way of tracing the boundary.

For few components, the whole Newton iteration is compiled (`equations`). `coexistence`, `liquid_liquid`, `critical` and
`three_phase` solve them, from starting values that `cold_start` finds by `continuation`.

For a feed of many components, only one phase is compiled (`incipient_equations`). `saturation` and `envelope` solve
them, along the curves that `isopleth` traces.
"""
