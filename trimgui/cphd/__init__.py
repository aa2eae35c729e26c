"""The Gaussian-mixture CPHD and PHD filters: how many organelles there are, and where, from the frames so far.

B.-T. Vo, B.-N. Vo and A. Cantoni, "Analytic implementations of the cardinalized probability hypothesis density filter",
IEEE Transactions on Signal Processing 55(7), 2007. V. Maroulas and A. Nebenführ, "Tracking rapid intracellular
movements: a Bayesian random set approach", Annals of Applied Statistics 9(2), 2015, doi:10.1214/15-AOAS819.
"""

from trimgui.cphd.learned import run_filter
from trimgui.cphd.paper import run_paper_filter

__all__ = ["run_filter", "run_paper_filter"]
