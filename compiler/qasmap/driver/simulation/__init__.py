"""Simulating a file: what is asked, by the names in its text, and the answers in its terms."""

from qasmap.driver.simulation.histogram import text_histogram
from qasmap.driver.simulation.request import Request
from qasmap.driver.simulation.running import Simulation, plan_analysis, simulate_analysis

__all__ = ["Request", "Simulation", "plan_analysis", "simulate_analysis", "text_histogram"]
