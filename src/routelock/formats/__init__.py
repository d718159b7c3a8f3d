"""File formats, in and out. Every reader yields a draft in the shape of our own format."""
