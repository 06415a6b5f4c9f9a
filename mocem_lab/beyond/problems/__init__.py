"""Test problems that the paper does not have. `suite` builds any of them by name."""
