"""The ways to choose a layout before routing. A new one is a module, and a line here."""

from qasmap.base.options import Placement
from qasmap.mapping.layout.qubo import qubo_layout
from qasmap.mapping.layout.simple import simple_layout

LAYOUT_METHODS = {
    Placement.QUBO: qubo_layout,
    Placement.LINEAR: simple_layout,
    Placement.EAGER: simple_layout,
    Placement.BEST_FIT: simple_layout,
}
