"""White's renormalisation-group correction, which gives an equation of state the true behaviour at a critical point."""

from regress.deferred import Deferred
from regress.subjects.subject import Subject

SUBJECT = Subject(model_types={"pc-saft-rg": Deferred(f"{__name__}.model", "Renormalised")})
