"""Pictures: one module for each kind. No display is needed."""
