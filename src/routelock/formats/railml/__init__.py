"""railML 2 and 3."""
