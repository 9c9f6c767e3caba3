"""The checks. Each takes a signal with its surroundings and one rule, and yields a finding for each route."""
