"""From a Horn result to an exact one."""
