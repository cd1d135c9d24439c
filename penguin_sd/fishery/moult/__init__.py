"""Estimate a season's total from dated counts of moulting birds (Robinson 2012, section 2.1)."""
