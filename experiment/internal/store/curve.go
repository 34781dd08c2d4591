package store

// Curve follows one run through its rounds. Value i belongs to round i·Stride,
// except that the last belongs to round Last. Stride is a power of 2.
type Curve struct {
	Stride int `json:"stride"`
	Last   int `json:"last"`
	// Exhausted says that the run ended because no further node could die, so its last values hold for all later rounds.
	Exhausted bool `json:"exhausted,omitempty"`

	Alive     []int `json:"alive"`
	Connected []int `json:"connected"`
	Delivered []int `json:"delivered"`
	// LeftJ is missing if all batteries are unlimited.
	LeftJ []float32 `json:"left_j,omitempty"`
}
