"""Lagrangian decomposition: shares, where they come from, and the bound they give."""
