"""What every generator plans with: the files that a target reaches, and the plan so far."""
