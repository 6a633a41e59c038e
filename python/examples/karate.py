"""From a NetworkX graph to a plot: the mean steps against p on Zachary's karate club."""

import matplotlib.pyplot as plt
import networkx as nx

import anticoord

ensemble = anticoord.simulate(nx.karate_club_graph(), assignments=200, seed=1)

for mode, rows in ensemble.summary.dropna(subset="p_zero").groupby("mode"):
    margin = rows["ci95_high"] - rows["mean_steps"]
    plt.errorbar(rows["p_zero"], rows["mean_steps"], margin, label=str(mode).upper(), capsize=3)
plt.xlabel("p, the probability of state 0")
plt.ylabel("mean steps")
plt.legend()
plt.savefig("karate.png")
