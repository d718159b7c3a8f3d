"""PlanPro, the planning format of German railway signalling."""
