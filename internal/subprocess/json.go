package subprocess

import (
	"encoding/json"
	"fmt"

	"github.com/aggsim/aggsim/topology"
)

// Version numbers the JSON that programs read. It changes only if a program that was right would become wrong.
const Version = 1

// QuotedIDs returns each node's id as JSON.
func QuotedIDs(network *topology.Network) [][]byte {
	ids := make([][]byte, network.Len())
	for v := range ids {
		ids[v], _ = json.Marshal(network.ID(topology.Node(v))) // a string cannot fail
	}
	return ids
}

// NodeID is a node's id in an answer, which a program may write as a number.
type NodeID string

// UnmarshalJSON implements [json.Unmarshaler].
func (id *NodeID) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, (*string)(id))
	}
	*id = NodeID(data)
	return nil
}

// In returns the network's node with this id.
func (id NodeID) In(network *topology.Network) (topology.Node, error) {
	v, ok := network.Node(string(id))
	if !ok {
		return 0, fmt.Errorf("the network has no node %.60q", string(id))
	}
	return v, nil
}
