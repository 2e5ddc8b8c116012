"""Every error, declared once with its code and its words, by what it is about."""
