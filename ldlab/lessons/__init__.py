"""Guided walks beside the player. Each is one Markdown file; the built-in ones are here."""
