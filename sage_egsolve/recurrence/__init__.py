"""Terms, the induced recurrence, EG-eliminations, rank and width. Internal."""
