package sim

import "context"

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

// playBlock plays a block and enters it in the totals. It ends the block early once that cannot repeat.
func (s *simulation) playBlock(ctx context.Context, limit int) (block, error) {
	k := s.Kernel
	for _, layer := range s.layers {
		layer.StartBlock()
	}
	s.curve.startBlock()
	b := block{startNS: k.PastNS}
	for {
		if err := s.playRound(ctx); err != nil {
			return b, err
		}
		b.rounds++
		if !s.allLayersRepeat() {
			break
		}
		if cycle, until := s.agent.Horizon(); b.rounds >= cycle {
			b.repeats = until > k.Round
			break
		}
		if k.Round == limit {
			break
		}
	}
	b.spent = s.closeBlock()
	return b, nil
}

func (s *simulation) allLayersRepeat() bool {
	for _, layer := range s.layers {
		if !layer.Repeats() {
			return false
		}
	}
	return true
}

func (s *simulation) closeBlock() (spent bool) {
	copyOfLast := s.totals.SameAsLastBlock() && s.Nodes.SameAsLastBlock()
	s.totals.CloseBlock(copyOfLast)
	return s.Nodes.CloseBlock(copyOfLast)
}

// countable returns the round up to which copies of the last block leave the counts within an int.
func (s *simulation) countable(length int) int {
	const room = 1 << 62
	sum, last := s.totals.Sum(), &s.totals.Last
	blocks := (room - max(sum.Readings, sum.Frames)) / max(last.Readings, last.Frames, 1)
	return s.Kernel.Round + min(blocks, lastRound/length)*length
}

// repeat enters as many copies of a block as surely pass without a death or a
// new plan. For a trace it plays them, or under until-dead the first of them;
// the round loop sees no difference.
func (s *simulation) repeat(ctx context.Context, b block, limit int, open bool) (err error) {
	k := s.Kernel
	_, until := s.agent.Horizon()
	limit = min(limit, until)
	if s.failureAhead() {
		limit = min(limit, s.field.failures[s.failuresDone].round-1)
	}
	copies := s.Nodes.AffordableBlocks((limit - k.Round) / b.rounds)
	s.curve.repeat(copies)
	for ; copies > 0 && s.Trace != nil && (!open || s.totals.Repeats < maxTraced); copies-- {
		if b, err = s.playBlock(ctx, limit); err != nil {
			return err
		}
	}
	if copies > 0 {
		s.Trace.Repeat(b.rounds, copies)
		k.PastNS += (k.PastNS - b.startNS) * float64(copies)
		k.Round += copies * b.rounds
		s.totals.Repeats += copies
		s.Nodes.RepeatBlock(copies)
	}
	if s.curve != nil {
		s.curve.resume(s.roundState())
	}
	return nil
}
