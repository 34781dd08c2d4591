"""Write graphs into a folder in each format of NetworkX, and print what each file holds as JSON."""
import json
import os
import random
import sys

import networkx as nx

os.chdir(sys.argv[1])
rng = random.Random(1)
IDS = {
    "numbers": list(range(9)),
    "gaps": [3, 10, 11, 25, 40, 41, 99, 100, 7],
    "tuples": [(i, j) for i in range(3) for j in range(3)],
    "words": ["007", "7", "NA", "x", "source", "Köln", "Мир", "a.b", "-1"],
    "awkward": ["New York", "a,b", 'say "hi"', "<b>&amp;", "#2", "[x]", "it's", "a;b", "{c}"],
}
files = []


def expect(name, g, weighted=True, **more):
    def spell(v):
        return str(v).replace(", ", ",")

    cheapest = {}
    for u, v, data in g.edges(data=True):
        ends, cost = tuple(sorted((spell(u), spell(v)))), data["weight"] if weighted else 1
        cheapest[ends] = min(cost, cheapest.get(ends, cost))
    holds = [spell(v) for v in g] + ["%s | %s | %.9g" % (*ends, cost) for ends, cost in cheapest.items()]
    files.append(dict(name=name, holds=holds, **more))


def write(name, writer, g, options={}, **expected):
    writer(g, name, **options)
    expect(name, g, **expected)


def dump(name, data, g, **expected):
    with open(name, "w") as f:
        json.dump(data, f, indent=rng.choice([None, 1]))
    expect(name, g, **expected)


def random_graph(kind, ids):
    g = kind()
    for v in ids:
        g.add_node(v, colour="red, or {blue}", rank=rng.random())
    for i in range(1, len(ids)):
        for _ in range(2):
            g.add_edge(ids[i], rng.choice(ids[:i]), note="a, weight: 9", weight=rng.choice([rng.randint(1, 9), rng.random() * 1e-5]), up=True)
    return g


for style, ids in IDS.items():
    for kind in nx.Graph, nx.DiGraph, nx.MultiGraph:
        g, stem = random_graph(kind, ids), style + "-" + kind.__name__
        write(stem + ".graphml", nx.write_graphml_xml, g)
        write(stem + ".graphml.gz", nx.write_graphml_xml, g, dict(named_key_ids=True, infer_numeric_types=True))
        write(stem + ".gml", nx.write_gml, g)
        links = nx.node_link_data(g)
        dump(stem + "-links.json", links, g)
        dump(stem + "-edges.json", {{"links": "edges", "edges": "links"}.get(k, k): v for k, v in links.items()}, g)
        dump(stem + "-adjacency.json", nx.adjacency_data(g), g)
        dump(stem + "-cytoscape.json", nx.cytoscape_data(g), g)
        dump(stem + "-edgelist.json", list(g.edges(data=True)), g, format="edges")
        if style != "tuples":  # which cannot be keys in JSON
            dump(stem + "-lists.json", nx.to_dict_of_lists(g), g, weighted=False, format="edges")
            dump(stem + "-dicts.json", nx.to_dict_of_dicts(g), g)
        if style != "awkward":  # these formats have no quotes
            write(stem + ".edges", nx.write_edgelist, g)
            write(stem + ".csv", nx.write_edgelist, g, dict(delimiter=","))
            write(stem + ".bare", nx.write_edgelist, g, dict(data=False), weighted=False, format="edges")
            write(stem + ".tsv", nx.write_weighted_edgelist, g, dict(delimiter="\t"), format="edges")
            write(stem + ".adjlist", nx.write_adjlist, g, weighted=False)
            write(stem + ".multiline", nx.write_multiline_adjlist, g)
    tree = nx.bfs_tree(random_graph(nx.Graph, ids), ids[0])
    dump(style + "-tree.json", nx.tree_data(tree, ids[0]), tree, weighted=False)

g = random_graph(nx.Graph, IDS["numbers"])
for refusal, writer in {"GEXF": nx.write_gexf, "Pajek": nx.write_pajek, "graph6": nx.write_graph6, "sparse6": nx.write_sparse6}.items():
    write("refused" + str(len(files)), writer, g, refusal=refusal)
write("graph.bz2", nx.write_edgelist, g, refusal="bzip2")
print(json.dumps(files))
