"""The classes and functions of ``import regress``, and in `commands` what the command line calls.

They check arguments and present results. The work is done in `regress.runs` and below.
"""
