"""What a study leaves to be looked at: figures, executed notebooks and the results page."""
