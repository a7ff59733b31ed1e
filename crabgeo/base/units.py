"""Exact conversions between the units that the agencies use."""

KM_PER_NMI = 1.852
KM2_PER_NMI2 = KM_PER_NMI**2
T_PER_LB = 0.00045359237
M_PER_FATHOM = 1.8288
