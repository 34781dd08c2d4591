package mac

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
)

// The MAC of IEEE 802.15.4 at 2.4 GHz.
const (
	// ShortAddressHeader is the MAC header with short addresses, and the checksum.
	ShortAddressHeader = 11
	// AckBytes and AckTime are those of an immediate acknowledgement on the air.
	AckBytes = phy.HeaderBytes + 5
	AckTime  = AckBytes * phy.ByteTime
	// LIFS is the long interframe space.
	LIFS = 640 * time.Microsecond
)

// AckFrame returns an immediate acknowledgement.
func AckFrame() Frame { return Frame{Bytes: AckBytes, Air: AckTime} }
