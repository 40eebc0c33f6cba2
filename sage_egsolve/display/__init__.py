"""How values print. Internal."""
