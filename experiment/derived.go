package experiment

import (
	"math"

	"github.com/aggsim/aggsim/internal/column"
)

// derive fills in the columns that follow from others, and reports whether they were missing.
// Rows stored before these columns existed get them in this way when they are read.
func (v *values) derive() bool {
	if math.IsNaN(v[column.Readings]) || !math.IsNaN(v[column.Delivered]) {
		return false
	}
	v[column.Delivered] = 0
	if v[column.Readings] > 0 {
		v[column.Delivered] = math.Round(v[column.Delivery] * v[column.Readings])
	}
	v.setIf(column.EnergyPerDelivered, v[column.Energy]/v[column.Delivered], v[column.Delivered] > 0)
	traffic := v[column.SendEnergy] + v[column.ReceiveEnergy]
	if fusion := v[column.FusionEnergy]; !math.IsNaN(fusion) {
		traffic += fusion
	}
	v.setIf(column.TrafficEnergy, traffic, !math.IsNaN(v[column.ListenEnergy]))
	return true
}
