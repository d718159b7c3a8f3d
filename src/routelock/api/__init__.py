"""Joins the steps: read, design, check, write."""
