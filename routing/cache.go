package routing

import (
	"context"
	"sync"
)

// cache computes the value for each key once, unless that fails. The zero value is empty.
type cache[K comparable, V any] struct {
	mutex   sync.Mutex
	entries map[K]*cacheEntry[V]
}

type cacheEntry[V any] struct {
	lock  chan struct{} // a mutex that a caller can stop waiting for
	value V
	known bool
}

func (c *cache[K, V]) get(ctx context.Context, key K, compute func() (V, error)) (value V, err error) {
	c.mutex.Lock()
	if c.entries == nil {
		c.entries = map[K]*cacheEntry[V]{}
	}
	e := c.entries[key]
	if e == nil {
		e = &cacheEntry[V]{lock: make(chan struct{}, 1)}
		c.entries[key] = e
	}
	c.mutex.Unlock()

	select {
	case e.lock <- struct{}{}:
		defer func() { <-e.lock }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !e.known {
		e.value, err = compute()
		e.known = err == nil
	}
	return e.value, err
}
