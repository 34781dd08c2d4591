package schedule

import "github.com/aggsim/aggsim/sim/internal/phy"

// Attempt returns the least joules beyond sleep that the two ends spend on one frame with so many bytes of payload,
// if it arrives or if it does not. Those of a frame that arrives, and the sender's, rise in a line with the bytes.
func (in *Input) Attempt(payload int, arrives bool) (senderJ, receiverJ float64) {
	h, f := Hop{in: in, sendJ: in.Energy.Send}, frame{bytes: phy.HeaderBytes + HeaderBytes + payload}
	if arrives {
		f.delivery = 1
	}
	var c HopCost
	h.addAttempts(&c, f, 1)
	if !arrives { // the receiver may not notice the frame at all
		c.Receiver.J = min(in.idleCell().J, in.receivingCell(phy.HeaderBytes+HeaderBytes).J)
	}
	return c.Sender.J, c.Receiver.J
}
