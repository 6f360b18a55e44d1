"""Where currents may flow."""
