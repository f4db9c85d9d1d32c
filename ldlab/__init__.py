"""What the Least Distance Lab app is made of."""
