"""Pictures of a chip, and of a circuit's way across it.

`assets/view.js` draws the models made here, in an editor's panel and in the offline page alike.
"""

from qasmap.view.model import chip_model, view_model
from qasmap.view.page import html_page
from qasmap.view.svg import chip_svg

__all__ = ["chip_model", "chip_svg", "html_page", "view_model"]
