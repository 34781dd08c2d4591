package phy

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
)

// IEEE 802.15.4 at 2.4 GHz.
const (
	BitRate  = 250_000
	ByteTime = 32 * time.Microsecond
	// HeaderBytes are the preamble, delimiter and length before every frame.
	HeaderBytes = 6
	// MaxFrameBytes is aMaxPHYPacketSize.
	MaxFrameBytes = 127
	// Turnaround is aTurnaroundTime, from receiving to sending or back.
	Turnaround = 192 * time.Microsecond
	// CCA is the length of a clear channel assessment.
	CCA = 128 * time.Microsecond
	// DefaultChannel is where a MAC that does not hop sends.
	DefaultChannel = 26
)

// Framing cuts packets into frames.
type Framing struct {
	// Overhead is what the MAC and the physical layer add to each frame, and
	// MaxPayload the most of a packet that one holds; 0 is no limit.
	Overhead, MaxPayload int
	BitRate              float64
}

// StandardFraming returns IEEE 802.15.4 frames with a MAC header and checksum of so many bytes.
func StandardFraming(macBytes int) Framing {
	return Framing{Overhead: HeaderBytes + macBytes, MaxPayload: MaxFrameBytes - macBytes, BitRate: BitRate}
}

// Frames returns how many frames a packet takes.
func (f *Framing) Frames(packet int) int {
	if f.MaxPayload == 0 || packet <= f.MaxPayload {
		return 1
	}
	return (packet + f.MaxPayload - 1) / f.MaxPayload
}

// FrameBytes returns the size on the air of frame i of a packet.
func (f *Framing) FrameBytes(packet, i int) int {
	if f.MaxPayload == 0 {
		return packet + f.Overhead
	}
	return min(f.MaxPayload, packet-i*f.MaxPayload) + f.Overhead
}

// TotalBytes returns the size on the air of all frames of a packet.
func (f *Framing) TotalBytes(packet int) int { return packet + f.Frames(packet)*f.Overhead }

// AirTime returns how long the given bytes take, up to [kernel.MaxDuration].
func (f *Framing) AirTime(bytes int) time.Duration {
	return time.Duration(min(float64(bytes)*(8e9/f.BitRate)+0.5, float64(kernel.MaxDuration)))
}
