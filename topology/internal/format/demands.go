package format

// ReadDemands implements topology.ReadDemands.
func ReadDemands(path string, n *Network) ([]Source, error) {
	d, err := open(path, nil)
	if err != nil {
		return nil, err
	}
	return d.readDemands(n)
}

func (d *decoder) readDemands(n *Network) ([]Source, error) {
	d.options.Format, d.wantsDemands = "positions", true
	d.schema.ofNodes["source"] = d.schema.ofNodes["name"]
	err := d.parse(func(d *decoder) error {
		t, err := d.openTable(tableKind{
			fits:  func(has func(meaning) bool) bool { return has(nodeWeight) }, // inferColumns finds an id by any name
			needs: "id and weight",
			guess: inOrder("id", "weight"),
		})
		if err != nil {
			return err
		}
		return t.each(func(r *record) error {
			if !r.has(nodeID) || !r.has(nodeWeight) {
				return d.errorf("a row needs both an id and a weight")
			}
			return d.addNode(r)
		})
	})
	if err != nil {
		return nil, err
	}
	nodes, err := d.nodesIn(n)
	if err != nil {
		return nil, err
	}
	sources := []Source{}
	for v, node := range d.nodes {
		if node.weight > 0 {
			sources = append(sources, Source{nodes[v], int(node.weight)})
		}
	}
	return sources, nil
}
