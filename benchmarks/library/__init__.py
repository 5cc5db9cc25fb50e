"""The public library of cases: against the clock, against Egret, and beside published figures."""
