"""From the rows of each input to the model. `survey.py` reads them all, in order."""
