package facility

import "slices"

// A site with no open neighbour is taken to be so many times its radius from the tree.
const unservedDistance = 1.5

// client is a site as a sender: its weight goes to the nearest open site, or none.
type client struct {
	weight float32
	server neighbour
}

// reassignment holds the server that a client had.
type reassignment struct {
	client int32
	server neighbour
}

// assignment sends each site's weight to the nearest open site.
type assignment struct {
	neighbourhoods
	clients []client
	isOpen  []bool
	// open lists the open sites, and place gives each one's index there.
	open, place []int32
	journal     []reassignment
}

// newAssignment returns one with all sites closed.
func newAssignment(sites []Site, near neighbourhoods) assignment {
	a := assignment{
		neighbourhoods: near, clients: make([]client, len(sites)), isOpen: make([]bool, len(sites)), place: make([]int32, len(sites)),
	}
	for j, site := range sites {
		a.clients[j] = client{float32(site.Weight), a.server(int32(j))}
	}
	return a
}

func (a *assignment) server(j int32) neighbour {
	for _, next := range a.nearest[j] {
		if a.isOpen[next.site] {
			return next
		}
	}
	return neighbour{none, unservedDistance * a.radius(j)}
}

// trySwap opens one site and closes another, unless the rent would rise by more
// than the allowance. Either site may be none.
func (a *assignment) trySwap(opened, closed int32, allowance float32) bool {
	a.journal = a.journal[:0]
	reassign := func(j int32, server neighbour) {
		c := &a.clients[j]
		a.journal = append(a.journal, reassignment{j, c.server})
		allowance -= c.weight * (server.distance - c.server.distance)
		c.server = server
	}
	a.setOpen(opened, closed)
	if opened != none {
		for _, j := range a.listedBy[opened] {
			if j.distance < a.clients[j.site].server.distance {
				reassign(j.site, neighbour{opened, j.distance})
			}
		}
	}
	if closed != none && allowance >= 0 {
		for _, j := range a.listedBy[closed] {
			if a.clients[j.site].server.site == closed {
				reassign(j.site, a.server(j.site))
				if allowance < 0 {
					break
				}
			}
		}
	}
	if allowance < 0 {
		for _, r := range slices.Backward(a.journal) {
			a.clients[r.client].server = r.server
		}
		a.setOpen(closed, opened)
	}
	return allowance >= 0
}

func (a *assignment) setOpen(opened, closed int32) {
	if opened != none {
		a.isOpen[opened], a.place[opened], a.open = true, int32(len(a.open)), append(a.open, opened)
	}
	if closed != none {
		last := a.open[len(a.open)-1]
		a.isOpen[closed], a.open[a.place[closed]], a.place[last] = false, last, a.place[closed]
		a.open = a.open[:len(a.open)-1]
	}
}
