"""Layout + rulebook -> plan, as a row of pure steps. `steps.design` joins them."""
