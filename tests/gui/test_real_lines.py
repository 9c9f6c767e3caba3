"""Real lines, from one end of the work to the other, in the window."""

from .window import in_window

_START = """
from signal_siting.tests.gui import real_lines
from signal_siting.tests.gui.designer import Designer
"""


def test_a_proposal_for_ventimiglia_is_adopted_and_checked(shared, tmp_path):
    in_window(tmp_path, _START + f"real_lines.propose(Designer(), {str(shared / 'data/ventimiglia')!r})")


def test_heidelberg_goes_from_check_to_export(shared, tmp_path):
    in_window(tmp_path, _START + f"real_lines.check_and_export(Designer(), {str(shared / 'data/heidelberg')!r})")
