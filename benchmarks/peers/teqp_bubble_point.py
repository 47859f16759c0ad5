"""One bubble point of methane + carbon dioxide by Peng-Robinson, as a user of teqp would write it. Prints JSON."""

import json

import numpy as np
import teqp

T = 250.0
X = np.array([0.02, 0.98])
TC = [190.564, 304.1282]
PC = [4599200.0, 7377300.0]
OMEGA = [0.01142, 0.22394]

eos = teqp.canonical_PR(TC, PC, OMEGA)
rho_liquid, rho_vapor = teqp.canonical_PR(TC[1:], PC[1:], OMEGA[1:]).superanc_rhoLV(T)
_, liquid, vapor = eos.mix_VLE_Tx(T, rho_liquid * X, rho_vapor * X, X, 1e-8, 1e-8, 1e-8, 1e-8, 30)
print(json.dumps({"P": eos.get_pr(T, vapor) + vapor.sum() * eos.get_R(X) * T}))
