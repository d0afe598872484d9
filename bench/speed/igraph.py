"""Times one of igraph's methods: FILE METHOD RUNS. Prints the median as JSON."""
import json
import os
import random
import signal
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
PATIENCE_S = 120


def give_up(*_):
    print(json.dumps({"compute_ms": 1000 * PATIENCE_S, "gave_up": True}), flush=True)
    os._exit(0)


signal.signal(signal.SIGALRM, give_up)
times, scores = [], []
for seed in range(runs):
    random.seed(seed)
    signal.alarm(PATIENCE_S)
    start = time.perf_counter()
    found = detect()
    times.append(1000 * (time.perf_counter() - start))
    scores.append(graph.modularity(found.membership))
print(json.dumps({"compute_ms": statistics.median(times), "modularity": statistics.median(scores)}))
