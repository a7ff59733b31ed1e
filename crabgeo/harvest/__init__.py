"""The State's harvest strategies: from numbers at size to a ceiling on the catch."""
