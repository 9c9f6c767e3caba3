"""What a row of a rulebook can ask about a place, a signal or a route, and the answers."""
