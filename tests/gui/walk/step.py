"""The list of steps. One is a generator that takes the user, the model of their work and a source of chance.

It yields pauses in milliseconds, and texts for the log. It raises Unavailable if it cannot be done.
"""

WEIGHTS = {}


def step(weight):
    def register(function):
        WEIGHTS[function] = weight
        return function

    return register
