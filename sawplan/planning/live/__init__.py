"""How a plan changes while the saw is cutting it. The daemon and `simulate` both follow this."""
