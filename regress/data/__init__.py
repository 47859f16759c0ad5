"""Measurements: reading them from files, checking them, and keeping them in a database.

`Dataset` is a table of measurements in SI, and `store.Store` is the database of them. The other modules serve those:

- `columns`, `units`, `components` and `kinds` say what the names in a table mean.
- `handbook` looks up pure-component values, and `remembered` keeps such answers of other libraries on disk.
- `readers` turns files into datasets. `validity` refuses impossible values, and `plausibility` warns of unlikely ones.
- `connection`, `schema`, `records` and `versioning` store datasets. `query` selects them, and `curation` corrects them.
- `checks` and `overlap` test datasets against thermodynamics and against each other. `curves` and
  `liquid_composition` put them into a form in which they can be compared.

Nothing here imports a thermodynamic model.
"""
