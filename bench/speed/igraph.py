"""Times one of igraph's methods: FILE METHOD RUNS. Prints the median as JSON."""
import json
import random
import statistics
import sys
import time

import igraph

path, method, runs = sys.argv[1], sys.argv[2], int(sys.argv[3])
graph = igraph.Graph.Read_Edgelist(path, directed=False)
detect = {
    "lpa": graph.community_label_propagation,
    "louvain": graph.community_multilevel,
    "leiden": lambda: graph.community_leiden("modularity", n_iterations=2),
}[method]
times, scores = [], []
for seed in range(runs):
    random.seed(seed)
    start = time.perf_counter()
    found = detect()
    times.append(1000 * (time.perf_counter() - start))
    scores.append(graph.modularity(found.membership))
print(json.dumps({"compute_ms": statistics.median(times), "modularity": statistics.median(scores)}))
