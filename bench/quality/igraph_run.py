"""Partitions one graph with igraph.

Arguments: the number of nodes, the number of seeds, and method names. Reads one
edge a line, and prints for each method a JSON list with a labelling a seed.
"""
import json
import random
import sys

import igraph

METHODS = {
    "lpa": lambda g: g.community_label_propagation(),
    "leiden": lambda g: g.community_leiden("modularity", n_iterations=2),
    "infomap": lambda g: g.community_infomap(),
}

nodes, seeds, names = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]
graph = igraph.Graph(nodes, [tuple(map(int, line.split())) for line in sys.stdin])
results = {name: [] for name in names}
for name in names:
    for seed in range(1, seeds + 1):
        random.seed(seed)
        results[name].append(METHODS[name](graph).membership)
json.dump(results, sys.stdout)
