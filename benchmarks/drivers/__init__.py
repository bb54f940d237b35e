"""Scripts that are timed as a whole process. The peers' run in their own environment and import nothing of ours."""
