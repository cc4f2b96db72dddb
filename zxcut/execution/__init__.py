"""Running a plan: independent tasks on one core, on local processes or on an executor, with checkpoints."""
