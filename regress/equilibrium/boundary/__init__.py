"""Bubble, dew and critical points, tie lines and envelopes: the boundary of the two-phase region."""
