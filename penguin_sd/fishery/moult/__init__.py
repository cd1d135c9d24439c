"""From dated counts of moulting birds to a season's total: section 2.1 of Robinson (2012)."""
