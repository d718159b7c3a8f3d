"""Is this plan safe on this layout? Judged from metres and clearance marks, apart from `design`."""
