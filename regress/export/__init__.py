"""Fitted parameters as files that other tools load."""
