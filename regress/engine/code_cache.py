"""The folder that keeps assembly and machine code for later processes.

`kept_kernels` stores assembly there by its equations, and `machine` stores machine code by its assembly.
`regress.cache` looks after the folder.
"""

from regress.cache import Cache

COMPILED = Cache("compiled", largest_size=200_000_000)
