"""Everything that the product says: texts, warnings and errors, and their translations."""
