package lifetime

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/lifetimecheck"
)

// Ceiling returns a proven upper bound on the rounds in which every reading is
// delivered and every node pays its way, or +Inf if it finds none. The search
// for prices is a heuristic with a fixed budget of work; the bound is what
// [lifetimecheck.Rounds] makes of them.
func Ceiling(ctx context.Context, net *Network) (float64, error) {
	if totalWeight(net) == 0 {
		return idleRounds(net), nil
	}
	least := idleRounds(net)
	prove := func(search func(context.Context) (*lifetimecheck.Prices, error)) (*lifetimecheck.Prices, error) {
		prices, err := search(ctx)
		if err != nil {
			return nil, err
		}
		rounds, err := lifetimecheck.Rounds(net, prices)
		least = min(least, rounds)
		return prices, err
	}
	search := newPriceSearch(net)
	prices, err := prove(search.run)
	if err != nil || search.exact() || !potentialsFit(net) {
		return least, err
	}
	_, err = prove(newPotentialSearch(search, prices).run)
	if err == nil && search.hasRelays() {
		search.useDualAscent()
		_, err = prove(search.run)
	}
	return least, err
}

// idleRounds returns the bound that idling alone sets.
func idleRounds(net *Network) float64 {
	if most := slices.Max(inverseBatteries(net)); most > 0 && net.IdleJ > 0 {
		return 1 / most / net.IdleJ * (1 + 1e-8)
	}
	return math.Inf(1)
}
