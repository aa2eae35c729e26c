"""The works that the methods paragraph cites, by the words with which it cites them."""

REFERENCES = {
    "Chertkov and Yedidia 2013": "Approximating the permanent with fractional belief propagation. arXiv:1108.0065",
    "Dempster et al. 1977": "Maximum likelihood from incomplete data via the EM algorithm. Journal of the Royal "
    "Statistical Society B 39, 1. doi:10.1111/j.2517-6161.1977.tb01600.x",
    "Jaqaman et al. 2008": "Robust single-particle tracking in live-cell time-lapse sequences. Nature Methods 5, 695. "
    "doi:10.1038/nmeth.1237",
    "Maroulas and Nebenführ 2015": "Tracking rapid intracellular movements: a Bayesian random set approach. Annals of "
    "Applied Statistics 9(2). doi:10.1214/15-AOAS819",
    "Rauch et al. 1965": "Maximum likelihood estimates of linear dynamic systems. AIAA Journal 3, 1445. "
    "doi:10.2514/3.3166",
    "Viterbi 1967": "Error bounds for convolutional codes and an asymptotically optimum decoding algorithm. IEEE "
    "Transactions on Information Theory 13, 260. doi:10.1109/TIT.1967.1054010",
    "Vo and Ma 2006": "The Gaussian mixture probability hypothesis density filter. IEEE Transactions on Signal "
    "Processing 54, 4091. doi:10.1109/TSP.2006.881190",
    "Vo et al. 2007": "Analytic implementations of the cardinalized probability hypothesis density filter. IEEE "
    "Transactions on Signal Processing 55, 3553. doi:10.1109/TSP.2007.894241",
    "Williams and Lau 2014": "Approximate evaluation of marginal association probabilities with belief propagation. "
    "IEEE Transactions on Aerospace and Electronic Systems 50, 2942. doi:10.1109/TAES.2014.120568",
}


def references_of(text: str) -> list[str]:
    return [f"{citation}. {work}" for citation, work in REFERENCES.items() if citation in text]
