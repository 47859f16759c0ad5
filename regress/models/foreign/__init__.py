"""Parameter files of other programs, read as starting sets. A reader is imported only for a file of its own."""

from regress.deferred import Deferred

ASPEN_SUFFIXES = (".inp", ".tsv", ".txt")
ECLIPSE_SUFFIXES = (".e300", ".inc", ".data", ".ecl", ".pvo")
PHREEQC_SUFFIXES = (".dat", ".pqi", ".phr")

READERS = {
    ".json": Deferred("regress.models.foreign.feos", "read_feos"),
    ".csv": Deferred("regress.models.foreign.csv_files", "read_csv"),
    **dict.fromkeys(ASPEN_SUFFIXES, Deferred("regress.models.foreign.aspen", "read_aspen")),
    **dict.fromkeys(PHREEQC_SUFFIXES, Deferred("regress.models.foreign.phreeqc", "read_phreeqc")),
    **dict.fromkeys(ECLIPSE_SUFFIXES, Deferred("regress.models.foreign.eclipse", "read_eclipse")),
}
"""The function that reads a file into `ImportedParameters`, by the ending of its name."""

read_eclipse_composition = Deferred("regress.models.foreign.eclipse", "read_composition")
