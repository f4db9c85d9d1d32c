"""Factorisations, projections and line searches that methods share."""
