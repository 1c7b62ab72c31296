"""A package, so that the `tests` which pyRotd installs cannot hide this one."""
