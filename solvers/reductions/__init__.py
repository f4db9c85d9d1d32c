"""One kind of problem restated as another, each with its way back."""
