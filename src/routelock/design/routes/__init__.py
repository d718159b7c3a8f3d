"""Finding, ranking and naming the routes."""
