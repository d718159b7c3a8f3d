"""What every other package stands on: findings, units, and safe reading of text."""
