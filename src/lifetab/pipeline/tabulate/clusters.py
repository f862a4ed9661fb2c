"""Groups the populations by their densities of projected life expectancy."""

import numpy as np
import pandas as pd

from lifetab.errors import InputError
from lifetab.findings import Findings
from lifetab.projection.clustering import distances, single_linkage
from lifetab.study.forecast import Clusters


def add_clusters(densities: pd.DataFrame, settings: Clusters, findings: Findings) -> None:
    year = settings.year or int(densities["year"].max())
    names = densities["population"].unique()
    if len(names) < 2:
        raise InputError("`clusters` needs two populations or more. Add some, or leave it out.")
    chosen = densities[(densities["year"] == year) & (densities["age"] == densities["age"].min())]
    if chosen["population"].nunique() < len(names):
        raise InputError(
            "`clusters` compares life expectancy at one age and in one year. Give the populations "
            "the same first age, and set `projection.to`."
        )
    for sex, own in chosen.groupby("sex", sort=False):
        curves = [rows for _, rows in own.groupby("population", sort=False)]
        apart = distances([(rows["ex"].to_numpy(), rows["density"].to_numpy()) for rows in curves])
        merges, cluster = single_linkage(apart, settings.groups)
        about, nodes = findings.about(sex=sex), np.arange(2 * len(names) - 1)
        leaves = nodes[: len(names)]
        about.add("clusters", population=list(names), year=year, node=leaves, cluster=cluster)
        left, right, distance, _ = merges.T
        about.add("dendrogram", node=nodes[len(names) :], left=left, right=right, distance=distance)
