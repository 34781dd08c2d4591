package schedule

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
)

// The timeslot template of IEEE 802.15.4, and the frames and limits of Contiki-NG.
const (
	Slot       = 10 * time.Millisecond
	TxOffset   = 2120 * time.Microsecond
	TxAckDelay = 1000 * time.Microsecond
	// A sender listens for AckWait, and an acknowledgement starts in the middle of that.
	AckWait = 400 * time.Microsecond
	// Lead is how long before its first cell a message is made. The longest exchange of the slot before has ended by then.
	Lead = time.Millisecond

	// HeaderBytes is the MAC header with the checksum. A broadcast's is shorter by BroadcastSaving.
	HeaderBytes     = 23
	BroadcastSaving = 6
	BeaconPayload   = 20
	// AckBytes and beaconBytes are the sizes on the air of an enhanced acknowledgement and an enhanced beacon.
	AckBytes    = phy.HeaderBytes + 19
	beaconBytes = phy.HeaderBytes + HeaderBytes - BroadcastSaving + BeaconPayload

	MaxSlotframes      = 5
	MaxSlotframeLength = 65535
)

func slots(n int) time.Duration { return time.Duration(n) * Slot }

func airTime(bytes int) time.Duration { return time.Duration(bytes) * phy.ByteTime }
