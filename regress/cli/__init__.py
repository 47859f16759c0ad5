"""The command line: arguments in, tables and JSON out.

Each module's `register` adds its subcommands to the parser. A handler calls `regress.api`, and prints with
`regress.report`. It imports both inside the function, so that ``regress --help`` needs only the standard library.
"""
