package rounds

import (
	"context"

	"github.com/aggsim/aggsim/sim/internal/stack"
)

// maxTraced is how many equal blocks in a row the trace of an until-dead run spells out.
const maxTraced = 1000

// block is one round, or one cycle of a protocol that has cycles.
type block struct {
	rounds int
	// startNS is the length of all rounds before it.
	startNS float64
	// spent says that it drew on a battery that can run out, and repeats that the next block would be its copy.
	spent, repeats bool
}

// runBlock runs a block and enters it in the totals. It ends the block early once that cannot repeat.
func (l *Loop) runBlock(ctx context.Context, limit int) (block, error) {
	k := l.Kernel
	for _, layer := range l.layers {
		layer.StartBlock()
	}
	l.curve.startBlock()
	b := block{startNS: k.PastNS}
	for {
		if err := l.runRound(ctx); err != nil {
			return b, err
		}
		b.rounds++
		if !l.allLayersRepeat() {
			break
		}
		if cycle, until := l.agent.Horizon(); b.rounds >= cycle {
			b.repeats = until > k.Round
			break
		}
		if k.Round == limit {
			break
		}
	}
	b.spent = l.closeBlock()
	return b, nil
}

func (l *Loop) allLayersRepeat() bool {
	for _, layer := range l.layers {
		if !layer.Repeats() {
			return false
		}
	}
	return true
}

func (l *Loop) closeBlock() (spent bool) {
	copyOfLast := l.Totals.SameAsLastBlock() && l.Nodes.SameAsLastBlock()
	l.Totals.CloseBlock(copyOfLast)
	return l.Nodes.CloseBlock(copyOfLast)
}

// countable returns the round up to which copies of the last block leave the counts within an int.
func (l *Loop) countable(length int) int {
	const room = 1 << 62
	sum, last := l.Totals.Sum(), &l.Totals.Last
	blocks := (room - max(sum.Readings, sum.Frames)) / max(last.Readings, last.Frames, 1)
	return l.Kernel.Round + min(blocks, stack.LastRound/length)*length
}

// repeat enters as many copies of a block as surely pass without a death or a
// new plan. For a trace it simulates them, or under until-dead the first of them;
// the round loop sees no difference.
func (l *Loop) repeat(ctx context.Context, b block, limit int, open bool) (err error) {
	k := l.Kernel
	_, until := l.agent.Horizon()
	limit = min(limit, until)
	if l.Shortening > 0 {
		limit = min(limit, l.Rounds-1)
	}
	if l.failureAhead() {
		limit = min(limit, l.Failures[l.failuresDone].Round-1)
	}
	copies := l.Nodes.AffordableBlocks((limit - k.Round) / b.rounds)
	l.curve.repeat(copies)
	for ; copies > 0 && l.Trace != nil && (!open || l.Totals.Repeats < maxTraced); copies-- {
		if b, err = l.runBlock(ctx, limit); err != nil {
			return err
		}
	}
	if copies > 0 {
		l.Trace.Repeat(b.rounds, copies)
		k.PastNS += (k.PastNS - b.startNS) * float64(copies)
		k.Round += copies * b.rounds
		l.Totals.Repeats += copies
		l.Nodes.RepeatBlock(copies)
	}
	if l.curve != nil {
		l.curve.resume(l.roundState())
	}
	return nil
}
