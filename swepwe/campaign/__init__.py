"""Many files through the same steps: configuration, runner and report."""
