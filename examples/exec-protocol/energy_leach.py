"""A variant of LEACH in Python: nodes with more energy left are head more often."""
import json
import math
import random
import sys

P = float(sys.argv[1]) if len(sys.argv) > 1 else 0.05
EPOCH = round(1 / P)

network = json.loads(sys.stdin.readline())
random.seed(network["seed"])
place = {node["id"]: (node["x"], node["y"]) for node in network["nodes"]}
largest = max(node["battery_j"] or 0 for node in network["nodes"]) or 1
last_head = {}


def nearest(node, others):
    return min(others, key=lambda other: math.dist(place[node], place[other]))


for line in sys.stdin:
    state = json.loads(line)
    now = state["round"]
    left = {v: largest if joules is None else joules for v, joules in state["left_j"].items()}  # None is mains power
    mean = sum(left.values()) / len(left)
    age = (now - 1) % EPOCH
    threshold = P / (1 - P * age)
    heads = [v for v in state["alive"]
             if last_head.get(v, 0) < now - age and random.random() < threshold * left[v] / mean]
    last_head.update({v: now for v in heads})
    parents = {v: nearest(v, network["sinks"] if v in heads or not heads else heads) for v in state["alive"]}
    print(json.dumps({"round": now, "parents": parents, "heads": heads}), flush=True)
