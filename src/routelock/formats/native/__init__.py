"""Our own layout format: its schema, its cross-references, and the layout it describes."""
