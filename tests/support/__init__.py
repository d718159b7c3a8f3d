"""Builders of test layouts, and naive second methods that share no code with the product."""
