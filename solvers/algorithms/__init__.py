"""One file a method, and the table that lists them."""
