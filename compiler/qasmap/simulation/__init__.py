"""Simulating a file: what is asked, by the names in its text, and the answers in its terms."""

from qasmap.simulation.histogram import text_histogram
from qasmap.simulation.request import Request
from qasmap.simulation.running import Simulation, plan_analysis, simulate_analysis

__all__ = ["Request", "Simulation", "plan_analysis", "simulate_analysis", "text_histogram"]
