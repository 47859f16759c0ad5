"""The models that other packages calculate, by the name of their type: the package, a colon and the native type."""

from regress.deferred import Deferred

PACKAGE_TYPES = {
    "feos:peng-robinson": Deferred("regress.adapters.feos", "FeosPengRobinson"),
    "feos:pc-saft": Deferred("regress.adapters.feos", "FeosPcSaft"),
    "feos:pcp-saft": Deferred("regress.adapters.feos", "FeosPolarPcSaft"),
    "teqp:peng-robinson": Deferred("regress.adapters.teqp", "TeqpPengRobinson"),
    "teqp:srk": Deferred("regress.adapters.teqp", "TeqpSrk"),
    "teqp:pc-saft": Deferred("regress.adapters.teqp", "TeqpPcSaft"),
    "thermo:peng-robinson": Deferred("regress.adapters.thermo", "ThermoPengRobinson"),
    "thermo:srk": Deferred("regress.adapters.thermo", "ThermoSrk"),
    "thermo:rk": Deferred("regress.adapters.thermo", "ThermoRk"),
    "thermo:prsv": Deferred("regress.adapters.thermo", "ThermoPrsv"),
    "neqsim:peng-robinson": Deferred("regress.adapters.neqsim", "NeqSimPengRobinson"),
    "neqsim:srk": Deferred("regress.adapters.neqsim", "NeqSimSrk"),
    "neqsim:scrk": Deferred("regress.adapters.neqsim", "NeqSimScrk"),
}
