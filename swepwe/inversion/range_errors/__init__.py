"""The errors of the range as further unknowns of the fit."""
