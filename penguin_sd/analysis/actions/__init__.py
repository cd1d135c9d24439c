"""Which action is best at a colony: the one answer that Decide, the memo and the Colonies page all give."""
